"""The exceptions that Troupe raises. The extension finds them here by their names."""

import builtins
import re


class Error(Exception):
    """The base of all of Troupe's exceptions. A sentence without a parse raises none."""


class InputError(Error, ValueError):
    """A file, an option or a request is wrong. The message names the place and the cause."""


class MissingFileError(InputError, FileNotFoundError):
    """There is no file at a path."""


class GrammarError(InputError):
    """A grammar cannot be read."""

    def _place(self, part: int) -> int | None:
        place = re.match(r".*?:(\d+)(?::(\d+))?: ", str(self))
        return int(place[part]) if place and place[part] else None

    @property
    def line(self) -> int | None:
        """The line of the mistake, from 1, if it has one."""
        return self._place(1)

    @property
    def column(self) -> int | None:
        """Its column, from 1, if it has one."""
        return self._place(2)


class LimitError(Error):
    """The work went past a stated limit."""


class TimeoutError(LimitError, builtins.TimeoutError):
    """The work went past the option `timeout`."""


class MemoryError(LimitError, builtins.MemoryError):
    """The work went past the option `max_memory`."""


class LengthError(LimitError):
    """A sentence is past the option `max_words`."""


class ClusterError(LimitError):
    """A cluster has no node left."""


class CancelledError(Error):
    """The work was interrupted earlier, or Python is exiting."""


class ForkError(Error, RuntimeError):
    """An object needs threads that stayed behind in the parent process."""
