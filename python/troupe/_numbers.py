"""The library's counts and byte offsets as Python's numbers and string indices."""

import bisect
import math
import operator
import re
from typing import Any

from troupe._errors import InputError

Count = int | float


def count_of(digits: str) -> Count:
    """An exact `int`, or `math.inf`."""
    return math.inf if digits == "inf" else _integer(digits)


def _integer(digits: str) -> int:
    # `int` takes quadratic time, and Python can be set to refuse more than 640 digits.
    if len(digits) <= 640:
        return int(digits)
    half = len(digits) // 2
    scale: int = 10 ** half
    return _integer(digits[:-half]) * scale + _integer(digits[-half:])


def trees_phrase(digits: str) -> str:
    """Such as "1 tree" or "about 3.81e+45 trees"."""
    if digits == "inf":
        return "infinitely many trees"
    if len(digits) > 15:
        return f"about {digits[0]}.{digits[1:3]}e+{len(digits) - 1} trees"
    return "1 tree" if digits == "1" else f"{int(digits):,} trees"


def natural(number: int, what: str) -> int:
    """A position or a limit that the library can take."""
    number = operator.index(number)
    if not 0 <= number < 1 << 63:
        raise InputError(f"{what} must be from 0 to 2**63 - 1, and not {number}")
    return number


class Offsets:
    """Turns offsets in the UTF-8 of a text into its indices.

    The text may be a part of a longer one, in which it has that first byte and first index.
    """

    def __init__(self, text: str, first_byte: int = 0, first_index: int = 0) -> None:
        self._text = "" if text.isascii() else text
        self._first_byte = first_byte
        self._first_index = first_index
        self._wide: tuple[list[int], list[int]] | None = None

    def _find_wide_characters(self) -> tuple[list[int], list[int]]:
        """The byte after each one beyond ASCII, and the extra bytes of the first so many."""
        ends, extra = [], [0]
        for wide in re.finditer(r"[^\x00-\x7f]", self._text):
            extra.append(extra[-1] + len(wide[0].encode()) - 1)
            ends.append(wide.end() + extra[-1])
        return ends, extra

    def index(self, offset: int) -> int:
        offset -= self._first_byte
        if self._text:
            ends, extra = self._wide = self._wide or self._find_wide_characters()
            offset -= extra[bisect.bisect_right(ends, offset)]
        return self._first_index + offset

    def placed(self, record: dict[str, Any]) -> dict[str, Any]:
        """A record of the extension with its `start` and `end` as indices."""
        return {**record, "start": self.index(record["start"]), "end": self.index(record["end"])}
