"""Parses a corpus on a Dask cluster, and prints each sentence's number of trees and its best tree.

    pip install "dask[distributed]"
    python parse_corpus.py GRAMMAR CORPUS [--scheduler ADDRESS]

The corpus has a sentence on each line. Each worker needs the package, but no file: the grammar travels as a pickle.
"""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from distributed import Client

import fpatr

# Enough work to outweigh sending it.
SENTENCES_PER_TASK = 50


class Parsed(NamedTuple):
    trees: int | None
    """`None` if the sentence passed a limit."""
    best: str


def parse(grammar: fpatr.Grammar, sentence: str) -> Parsed:
    try:
        forest = grammar.parse(sentence)
        return Parsed(forest.count(), str(forest.best() or ""))
    except fpatr.LimitError as error:
        return Parsed(None, error.message)


def parse_batch(sentences: Sequence[str], grammar: fpatr.Grammar) -> list[Parsed]:
    return [parse(grammar, sentence) for sentence in sentences]


def parse_corpus(client: Client, grammar: fpatr.Grammar, sentences: Sequence[str]) -> Iterator[Parsed]:
    """The results in the order of the sentences."""
    # Each worker keeps one copy, which its threads share.
    [shared] = client.scatter([grammar], broadcast=True, hash=False)  # type: ignore[no-untyped-call]
    batches = [sentences[at : at + SENTENCES_PER_TASK] for at in range(0, len(sentences), SENTENCES_PER_TASK)]
    for task in client.map(parse_batch, batches, grammar=shared):
        yield from task.result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("grammar")
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--scheduler", help="the address of a cluster; without it, one is started on this machine")
    parser.add_argument("--workers", type=int, help="the processes of a cluster on this machine")
    arguments = parser.parse_args()

    grammar = fpatr.load_grammar(arguments.grammar, limits=fpatr.Limits(time=60))
    sentences = arguments.corpus.read_text(encoding="utf-8").splitlines()
    local = {"n_workers": arguments.workers, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with Client(arguments.scheduler, **({} if arguments.scheduler else local)) as client:  # type: ignore[no-untyped-call]
        for trees, best in parse_corpus(client, grammar, sentences):
            print("?" if trees is None else trees, best, sep="\t")


if __name__ == "__main__":
    main()
