"""Latency and memory of the long-lived front ends, on Linux: hosts.py GELID SHARED."""

import http.client
import json
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

SENTENCE = (
    "The manager of the project said that Abrams had hired a programmer who worked in the office before Browne left."
)


def mebibytes(pid: int) -> int:
    return int(re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) >> 10


def report(label: str, work: Callable[[int], object], runs: int = 9) -> None:
    times = []
    for run in range(runs):
        started = time.perf_counter()
        work(run)
        times.append(time.perf_counter() - started)
    print(f"{label}: median {1000 * statistics.median(times):.0f} ms, most {1000 * max(times):.0f} ms", flush=True)


class Editor:
    def __init__(self, gelid: str, file: Path) -> None:
        self.server = subprocess.Popen([gelid, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.document, self.text = {"uri": file.resolve().as_uri()}, file.read_text()
        self.send("initialize", {}, id=0)
        self.send("textDocument/didOpen", {"textDocument": self.document | {"text": self.text}})
        self.wait("publishDiagnostics")

    def send(self, method: str, params: Any, **more: int) -> None:
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        assert self.server.stdin
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def wait(self, text: str) -> None:
        out = self.server.stdout
        assert out
        while text not in out.read(int(out.readline().split()[1]) + 2).decode():
            pass

    def add(self, line: str, awaited: str) -> None:
        self.send(
            "textDocument/didChange", {"textDocument": self.document, "contentChanges": [{"text": self.text + line}]}
        )
        self.wait(awaited)

    def ask(self, method: str) -> None:
        line, text = next((at, it) for at, it in enumerate(self.text.split("\n")) if re.match(r"\w+ := \w", it))
        position = {"line": line, "character": text.index(":=") + 4}
        self.send(f"textDocument/{method}", {"textDocument": self.document, "position": position}, id=1)
        self.wait('"id":1,"result":')


def editor(gelid: str, corpora: Path) -> None:
    small = Editor(gelid, corpora / "matrix/scored/German/lexicon.tdl")
    for hundreds in range(2):
        report("Matrix, an edit", lambda run: small.add(f"\nnovel := gone{run}.", f"`gone{run}`"), 100 + 800 * hundreds)
        print(f"  {mebibytes(small.server.pid)} MiB")
    small.server.kill()
    large = Editor(gelid, corpora / "erg2025/lextypes.tdl")
    for method in ["hover", "definition"]:
        report(f"ERG, {method}", lambda _, method=method: large.ask(method))  # type: ignore[misc]
    report("ERG, an unknown type", lambda run: large.add(f"\nnovel := gone{run}.", f"`gone{run}`"), 3)
    report("ERG, a syntax error", lambda run: large.add(f"\nnovel := sign oops{run}.", f"`oops{run}`"))
    large.server.kill()


def workbench(gelid: str, corpora: Path) -> None:
    server = subprocess.Popen([gelid, "serve", corpora / "erg2025/ace/config.tdl"], stdout=subprocess.PIPE, text=True)
    assert server.stdout
    address = urlsplit(server.stdout.readline().strip())
    connection = http.client.HTTPConnection(address.netloc)

    def ask(question: str, **fields: int) -> int:
        connection.request("POST", f"{address.path}ask/{question}", json.dumps({"sentence": SENTENCE, **fields}))
        return len(connection.getresponse().read())

    print(f"ERG, the first three readings: {ask('readings', most=3) // 1000} KB")
    report("ERG, opening a node", lambda run: ask("node", node=run), 30)
    server.kill()


def unknown_words(gelid: str) -> None:
    command = [gelid, "parse", str(Path(__file__).parents[1] / "grammars/starter/grammar.gel"), "--count", "--jobs=1"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as parser:
        assert parser.stdin
        for number in range(1, 1_000_001):
            parser.stdin.write(b"she chases word%d\n" % number)
            if number in (100_000, 1_000_000):
                print(f"{number} sentences with new words: {mebibytes(parser.pid)} MiB")


def main(gelid: str, shared: str) -> None:
    editor(gelid, Path(shared) / "corpora")
    workbench(gelid, Path(shared) / "corpora")
    unknown_words(gelid)


if __name__ == "__main__":
    main(*sys.argv[1:])
