"""The commands that the wheel installs."""

import signal
import sys

from ._gelid import run_ace, run_gelid


def gelid() -> int:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_gelid(["gelid", *sys.argv[1:]])


def ace() -> int:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_ace(["gelid-ace", *sys.argv[1:]])
