"""Where parsers do their work: on shared threads, or on the nodes of a cluster."""

from __future__ import annotations

import functools
import logging
import os
from typing import Any

from troupe import _core
from troupe._lifetime import KEPT_FROM_PICKLES, Closable, PerProcess
from troupe._paths import Path


def log_warning(message: str) -> None:
    logging.getLogger("troupe").warning("%s", message)


def credentials(certificate: Path | None, key: Path | None,
                authority: Path | None) -> dict[str, bytes | None]:
    paths = dict(certificate=certificate, key=key, authority=authority)
    return {name: None if path is None else os.fsencode(path) for name, path in paths.items()}


def _worker_threads(threads: int | None) -> PerProcess[_core.Runtime]:
    return PerProcess(functools.partial(_core.Runtime, {"threads": threads}))


_unpickled_threads = functools.lru_cache(KEPT_FROM_PICKLES)(_worker_threads)


class Runtime:
    """Worker threads that several parsers and simulators can share."""

    def __init__(self, threads: int | None = None) -> None:
        """By default there is one thread for each core."""
        self._asked = threads
        self._threads = _worker_threads(threads)
        self._threads.get()

    @property
    def threads(self) -> int:
        """How many there are."""
        return self._threads.get().threads()

    def __repr__(self) -> str:
        return f"troupe.Runtime(threads={self.threads})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Runtime) and self._threads is other._threads

    def __hash__(self) -> int:
        return id(self._threads)

    def __getstate__(self) -> dict[str, Any]:
        return {"threads": self._asked}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._asked = state["threads"]
        self._threads = _unpickled_threads(self._asked)


class Node(Closable):
    """Parses for other parsers on threads of its own, as `troupe node` does, until it is closed."""

    def __init__(self, listen: str = "127.0.0.1:0", *, threads: int | None = None,
                 cached_grammars: int = 8, certificate: Path | None = None,
                 key: Path | None = None, authority: Path | None = None,
                 insecure: bool = False) -> None:
        """Port 0 picks a free one. Beyond loopback it needs the three PEM files, or `insecure`."""
        native = _core.Node(dict(listen=listen, threads=threads, cached_grammars=cached_grammars,
                                 insecure=insecure, **credentials(certificate, key, authority)))
        self._native: _core.Node | None = native
        self._address = native.address()
        for warning in native.warnings():
            log_warning(warning)

    @property
    def address(self) -> str:
        """HOST:PORT with the actual port, for a parser's `nodes`."""
        return self._address

    def close(self) -> None:
        """Stops listening, and ends its threads."""
        self._native = None

    def __repr__(self) -> str:
        return f"<troupe.Node {'on' if self._native else 'closed, was on'} {self._address}>"
