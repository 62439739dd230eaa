"""Parse a corpus with Spark: spark_parse.py GELID GRAMMAR CORPUS OUTPUT_FOLDER."""

import shlex
import sys

from pyspark.sql import SparkSession


def main(gelid: str, grammar: str, corpus: str, output: str) -> None:
    parse = shlex.join([gelid, "parse", grammar, "--format", "json"])
    # Status 3 only says that some sentence reached a limit, and its line says so too.
    command = shlex.join(["sh", "-c", f"{parse} || test $? -eq 3"])
    with SparkSession.builder.appName("gelid").getOrCreate() as spark:
        lines = spark.sparkContext.textFile(corpus, minPartitions=4)
        lines.pipe(command, checkCode=True).saveAsTextFile(output)


if __name__ == "__main__":
    main(*sys.argv[1:])
