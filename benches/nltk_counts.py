"""Count the readings of each line of standard input with NLTK, and time the parsing alone."""

import sys
import time
from pathlib import Path

from nltk.grammar import FeatureGrammar
from nltk.parse import FeatureChartParser


def main(grammar: Path) -> None:
    rules = FeatureGrammar.fromstring(grammar.read_text("latin-1"))
    parser = FeatureChartParser(rules, max_time=None)
    seconds = 0.0
    for line in sys.stdin:
        started = time.perf_counter()
        count = sum(1 for _ in parser.parse(line.split()))
        seconds += time.perf_counter() - started
        print(count)
    print(f"time in the parser {seconds:.3f} s", file=sys.stderr)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
