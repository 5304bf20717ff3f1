"""What is parsed: sentences, the cases of event logs, and lattices."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NoReturn

from troupe import _core
from troupe._lifetime import refuse_pickle
from troupe._paths import Path, existing
from troupe._records import Tokens

if TYPE_CHECKING:
    from troupe._grammar import Grammar


@dataclass(frozen=True)
class Sentence:
    """A text or a list of words, with where it comes from for the messages about it.

    If it has `words`, the text is ignored. A `case` of an event log has the line of each event.
    `typed` is the text as a file has it, if a reader has changed its accents or line ends.
    """

    text: str = ""
    words: list[str] = field(default_factory=list)
    source: str = "<text>"
    line: int = 1
    case: str | None = None
    event_lines: list[int] = field(default_factory=list, repr=False)
    tokens: Tokens | None = field(default=None, repr=False)
    show_column: bool = field(default=False, repr=False)
    typed: str | None = field(default=None, repr=False)


SentenceLike = str | Iterable[str] | Sentence
NativeSentence = str | list[str] | dict[str, Any]


def native_sentence(given: SentenceLike) -> NativeSentence:
    if isinstance(given, str):
        return given
    if isinstance(given, Sentence):
        return vars(given)
    if not isinstance(given, list) and (
            isinstance(given, (bytes, bytearray, Mapping, Set)) or not hasattr(given, "__iter__")):
        raise TypeError(f"a sentence must be a str or a list of words, not {type(given).__name__}")
    return list(given)


def native_sentences(given: Iterable[SentenceLike]) -> list[NativeSentence]:
    require_several(given, "the sentences")
    return [native_sentence(sentence) for sentence in given]


def require_several(given: object, what: str) -> None:
    """A string would be taken for a list of its characters, and a `dict` for one of its keys."""
    if isinstance(given, (str, bytes, Mapping)):
        raise TypeError(f"{what} must be a list, not a {type(given).__name__}")


class InputWarning(UserWarning):
    """A choice was made in reading a log, or a restriction or a calibration has a doubtful part."""


def read_sentences(
        grammar: Grammar, path: Path, *, encoding: str | None = None,
        tokens: Tokens | None = None, whole: bool = False, keep_blank: bool = False,
        case_column: str | None = None, activity_column: str | None = None,
        time_column: str | None = None, date_column: str | None = None,
        date_order: Literal["dmy", "mdy", "ymd"] | None = None,
        decimal_mark: Literal["point", "comma"] | None = None, classifier: str | None = None,
        lifecycle: str | None = None, max_memory: int | None = None) -> Iterator[Sentence]:
    """Reads a file's lines, or the cases of an event log in XES or CSV, as `troupe parse` does.

    The keywords are that command's options. What is left as None is detected.
    """
    return _sentences_from(_core.SentenceReader(grammar._native(), existing(path), dict(
        encoding=encoding, tokens=tokens, whole=whole, keep_blank=keep_blank,
        case_column=case_column, activity_column=activity_column, time_column=time_column,
        date_column=date_column, date_order=date_order, decimal_mark=decimal_mark,
        classifier=classifier, lifecycle=lifecycle, max_memory=max_memory)))


def _sentences_from(reader: _core.SentenceReader) -> Iterator[Sentence]:
    ended = False
    while not ended:
        notes, record, refusal, ended = reader.next()
        for note in notes:
            warnings.warn(note, InputWarning, stacklevel=2)
        if record and refusal:
            raise type(refusal)(f"{record['source']}:{record['line']}: {refusal}")
        if record:
            yield Sentence(**record)


class Lattice:
    """A speech recogniser's hypotheses, or any other finite automaton over words."""

    def __init__(self, native: _core.Lattice, name: str) -> None:
        """Use `load` or `from_text`."""
        self._native = native
        self._name = name

    @classmethod
    def load(cls, path: Path, *, encoding: str | None = None, timeout: float | None = None,
             max_memory: int | None = None) -> Lattice:
        """Reads a file in HTK's SLF or in OpenFst's text format."""
        options = dict(encoding=encoding, timeout=timeout, max_memory=max_memory)
        return cls(_core.read_lattice(existing(path), options), str(path))

    @classmethod
    def from_text(cls, text: str) -> Lattice:
        """Reads a text in one of those formats."""
        return cls(_core.lattice_from_text(text), "<text>")

    @property
    def has_scores(self) -> bool:
        """Whether any of its arcs has a weight."""
        return self._native.has_scores()

    def __repr__(self) -> str:
        return f"<troupe.Lattice {self._name!r}>"

    def __reduce__(self) -> NoReturn:
        refuse_pickle(self, "send its path or its text instead")
