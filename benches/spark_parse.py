"""Parse a corpus with Spark and the gelid package: spark_parse.py GRAMMAR CORPUS OUTPUT_FOLDER."""

import json
import sys
from collections.abc import Iterable, Iterator

import gelid
from pyspark.sql import SparkSession


def parse(grammar: gelid.Grammar, lines: Iterable[str]) -> Iterator[str]:
    for line in lines:
        try:
            yield grammar.parse(line).format("json").rstrip("\n")
        except gelid.Error as error:
            yield json.dumps({"input": line, "readings": None, "error": str(error)})


def main(grammar: str, corpus: str, output: str) -> None:
    with SparkSession.builder.appName("gelid").getOrCreate() as spark:
        shared = spark.sparkContext.broadcast(gelid.Grammar.load(grammar))
        lines = spark.sparkContext.textFile(corpus, minPartitions=4)
        lines.mapPartitions(lambda part: parse(shared.value, part)).saveAsTextFile(output)


if __name__ == "__main__":
    main(*sys.argv[1:])
