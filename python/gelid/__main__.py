from ._commands import gelid

if __name__ == "__main__":
    raise SystemExit(gelid())
