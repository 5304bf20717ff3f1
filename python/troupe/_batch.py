"""Feeds any number of sentences to the library's batch, and gives their results in order."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Any

from troupe import _core
from troupe._input import NativeSentence, SentenceLike, native_sentence

# The first sentences go one by one, so that a slow source gets its first results soon.
LARGEST_CHUNK = 64


def _sentence_or_error(given: SentenceLike) -> NativeSentence | Exception:
    try:
        return native_sentence(given)
    except TypeError as error:
        return error


def results_of(batch: _core.Batch, sentences: Iterable[SentenceLike],
               query: dict[str, Any]) -> Iterator[_core.Result | BaseException]:
    """A sentence that fails has its exception in its place.

    If the source raises one, the results before that come first.
    """
    source = map(_sentence_or_error, sentences)
    size = 1
    has_more = True
    failure: Exception | None = None
    while has_more or not batch.empty():
        wants_more = has_more and not batch.full()
        if wants_more:
            chunk: list[NativeSentence | Exception] = []
            try:
                chunk.extend(itertools.islice(source, size))
            except Exception as error:
                failure = error
            batch.submit(chunk, query)
            has_more = failure is None and len(chunk) == size
            size = min(2 * size, LARGEST_CHUNK)
        yield from batch.take(not wants_more)
    if failure is not None:
        raise failure
