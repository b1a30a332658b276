"""Names for stems that stay apart, also as the names of files."""

from collections.abc import Iterable
from itertools import chain, count

from unpan._base.source import Source
from unpan._base.text import folded as folded

RESIDUAL = "residual"


def stem_names(sources: Iterable[Source], *, residual: bool) -> list[str]:
    """Their labels, with a number after any that would share a file, or the residual's."""
    labels = [source.label for source in sources]
    wanted = {folded(label) for label in labels}
    taken = {RESIDUAL} if residual else set()
    names = []
    for label in labels:
        names.append(first_free(label, taken | wanted) if folded(label) in taken else label)
        taken.add(folded(names[-1]))
    return names


def first_free(name: str, taken: set[str]) -> str:
    """`name`, or else `name-2` and so on: the first whose folded form is not in `taken`."""
    candidates = chain([name], (f"{name}-{number}" for number in count(2)))
    return next(one for one in candidates if folded(one) not in taken)
