"""gelid.nltk against NLTK, with the trees built: nltk_trees.py ALVEY_GRAMMAR ALVEY_SENTENCES."""

import re
import sys
import time
from pathlib import Path

import gelid.nltk
import nltk

SHORT = 127
STRIDE = 8  # NLTK takes minutes for all of them.


def timed(parser: nltk.parse.api.ParserI, sentences: list[list[str]]) -> tuple[float, list[int]]:
    started = time.perf_counter()
    counts = [len(list(parser.parse(tokens))) for tokens in sentences]
    return time.perf_counter() - started, counts


def main(grammar: str, suite: str) -> None:
    rules = nltk.grammar.FeatureGrammar.fromstring(Path(grammar).read_text("latin-1"))
    lines = re.findall(r"^\d+ ?:(.*)", Path(suite).read_text("latin-1"), re.MULTILINE)
    sentences = [line.split() for line in lines[:SHORT]]
    own, counts = timed(gelid.nltk.FeatureChartParser(rules), sentences)
    sampled, expected = timed(nltk.FeatureChartParser(rules, max_time=None), sentences[::STRIDE])
    if counts[::STRIDE] != expected:
        sys.exit("NLTK finds other counts")
    peer = sampled * SHORT / len(expected)
    print(
        f"gelid.nltk builds {sum(counts)} trees in {own:.3f} s; NLTK would take {peer:.0f} s, {peer / own:.0f} times as long"
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
