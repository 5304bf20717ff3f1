"""When the extension's objects are made and dropped."""

import threading
from collections.abc import Callable
from typing import Generic, NoReturn, TypeVar

from troupe import _core
from troupe._errors import InputError

T = TypeVar("T")
Owner = TypeVar("Owner", bound="Closable")

# What is unpickled is kept for so many different grammars or parsers, so that a worker process
# which gets the same one with each task compiles it once.
KEPT_FROM_PICKLES = 8


class PerProcess(Generic[T]):
    """An object that is made when it is first needed, and again in each forked process."""

    def __init__(self, make: Callable[[], T], made: T | None = None) -> None:
        self._make = make
        self._made = {} if made is None else {_core.fork_count(): made}
        # A lock from before a fork may be held by a thread that no longer exists.
        self._locks: dict[int, threading.Lock] = {}

    def get(self) -> T:
        forks = _core.fork_count()
        if forks not in self._made:
            with self._locks.setdefault(forks, threading.Lock()):
                if forks not in self._made:
                    self._made = {forks: self._make()}
        return self._made[forks]


class Closable:
    """A context manager. Its `close` drops what it holds, as dropping the object would."""

    def close(self) -> None:
        raise NotImplementedError

    def __enter__(self: Owner) -> Owner:
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[object, ...]:
        refuse_pickle(self, "make one in each process")

    def _opened(self, held: T | None) -> T:
        if held is None:
            raise InputError(f"the {type(self).__name__.lower()} is closed")
        return held


def refuse_pickle(given: object, way_out: str) -> NoReturn:
    raise TypeError(f"a troupe.{type(given).__name__} cannot be pickled; {way_out}")
