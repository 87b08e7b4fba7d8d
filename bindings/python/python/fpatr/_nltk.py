"""Parse trees as NLTK's."""

from typing import Any

from ._native import Tree


def to_nltk(tree: Tree) -> Any:
    # NLTK is optional, and slow to import.
    import nltk

    top: list[Any] = []
    pending = [(tree, top)]
    while pending:
        part, siblings = pending.pop()
        siblings.append(part.label if part.is_leaf else nltk.Tree(part.label, []))
        pending.extend((child, siblings[-1]) for child in reversed(part.children))
    return top[0]
