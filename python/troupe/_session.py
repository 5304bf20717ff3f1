"""A sentence that is parsed while it is edited."""

from __future__ import annotations

import enum
from collections.abc import Iterable

from troupe import _core
from troupe._errors import InputError
from troupe._filters import Observer, wrapped_observer
from troupe._forest import Forest
from troupe._input import Sentence, require_several
from troupe._lifetime import Closable
from troupe._numbers import Offsets, count_of, natural
from troupe._records import (Completion, Deviations, Move, ParseError, PathNode, Plan, Recognition,
                             Refusal, State, Tokens, Work, parse_error)
from troupe._tree import Tree, features_of


class EditKind(enum.IntEnum):
    """As `troupe::SessionEdit::Kind`."""

    push, pop, put, erase, insert, remove, reset, edit = range(8)


class Session(Closable):
    """A sentence that is parsed while it is edited. It is for one thread at a time.

    It holds either words or a text, as its first edit since `reset` decides. An edit returns at
    once, and the questions wait for the parser. A bad edit raises `InputError` and changes nothing.
    If an edit's work goes past a limit, the next question raises that, and the session goes back to
    where it stood at the last answer.
    """

    def __init__(self, parser: _core.Parser, parser_owner: object, observer: Observer | None,
                 tokens: Tokens | None) -> None:
        """Use `Parser.session`."""
        wrapped = None if observer is None else wrapped_observer(observer)
        native = parser.session(wrapped)
        native.set_tokens({"tokens": tokens})
        self._native: _core.Session | None = native
        self._callbacks: object = parser_owner, wrapped  # the extension holds these weakly
        self._is_ascii = True  # if so, indices are bytes

    def push(self, word: str) -> None:
        """Adds a word at the end."""
        self._apply(EditKind.push, word)

    def pop(self) -> None:
        """Takes the last word back."""
        self._apply(EditKind.pop)

    def put(self, at: int, word: str) -> None:
        """Sets a position, counted from 0, in any order. Positions that were skipped are gaps."""
        self._apply(EditKind.put, word, at)

    def erase(self, at: int) -> None:
        """Empties a position, which leaves a gap unless it is the last."""
        self._apply(EditKind.erase, at=at)

    def insert(self, at: int, word: str) -> None:
        """Adds a word at a position, and moves the later ones."""
        self._apply(EditKind.insert, word, at)

    def remove(self, at: int) -> None:
        """Takes the word at a position out, and moves the later ones."""
        self._apply(EditKind.remove, at=at)

    def assign(self, words: Iterable[str] | Sentence) -> None:
        """Makes these the words, and leaves alone those that it already begins and ends with."""
        require_several(words, "the words")
        given = (words.words or words.text.split()) if isinstance(words, Sentence) else list(words)
        self._session().assign(given)
        self._is_ascii = self._is_ascii and all(word.isascii() for word in given)

    def edit(self, start: int, end: int, text: str) -> None:
        """Replaces `self.text[start:end]` by `text`. A session's text is at first empty."""
        self._apply(EditKind.edit, text, *self._offsets_of(start, end))

    def reset(self) -> None:
        """Forgets its words or its text, and stops the work on them."""
        self._apply(EditKind.reset)
        self._is_ascii = True

    @property
    def text(self) -> str:
        """Its text; empty if it holds words."""
        return self._session().text() or ""

    @property
    def words(self) -> list[str]:
        """Its words, with an empty string for a gap. It waits for the parser."""
        return self._session().words().words()

    def state(self) -> State:
        """Its status, its count, and the words that can come next."""
        record = self._session().state()
        record.update(count=count_of(record["count"]), work=Work(**record["work"]))
        return State(**record)

    def errors(self) -> list[ParseError]:
        """All errors of a text, or the first of its words."""
        records = self._session().errors()
        offsets = self._offsets()
        return [parse_error(record, offsets) for record in records]

    def forest(self) -> Forest:
        """Its trees as they are now. Later edits do not change that forest."""
        return Forest(self._session().forest())

    def pieces(self) -> list[Tree]:
        """The fewest partial trees that cover its words. A word that is in none stands alone."""
        result = self._session().pieces()
        offsets = Offsets(result.text())
        return [Tree(piece, offsets) for piece in result.pieces()]

    def complete(self, at: int | None = None) -> Completion:
        """What can stand at an index of its text or a position among its words, or at the end."""
        record = self._session().complete(None if at is None else self._offsets_of(at)[0])
        if text := self._wide_text():
            record["replace_from"] = Offsets(text).index(record["replace_from"])
        return Completion(**record)

    def path(self, at: int) -> list[PathNode]:
        """The nodes of its first tree that are over an index or a position, from the root down."""
        records = self._session().path(*self._offsets_of(at))
        offsets = self._offsets()
        for node in records:
            node.update(offsets.placed(node), features=features_of(node["features"]))
        return [PathNode(**node) for node in records]

    def goals(self, of: Iterable[str] | None = None, *, plans: int = 3) -> Recognition:
        """How likely each goal is after the words so far, and so many of the likeliest plans.

        The goals are the nonterminals `of`, or those on the start symbol's right sides.
        """
        require_several(of, "the goals")
        record = self._session().recognise(None if of is None else list(of),
                                           natural(plans, "plans"))
        record["plans"] = [Plan(*plan) for plan in record["plans"]]
        return Recognition(**record)

    def deviations(self) -> Deviations:
        """The fewest skips and insertions that make its words the beginning of a sentence."""
        record = self._session().deviations()
        return Deviations(record["cost"], [Move(*move) for move in record["moves"]], record["next"])

    def refusals(self) -> list[Refusal]:
        """Where the filter takes parses from its words: the first 100 places."""
        records = self._session().refusals()
        offsets = self._offsets()
        return [Refusal(**offsets.placed(record)) for record in records]

    def close(self) -> None:
        """Stops its work, and frees its memory."""
        self._native = None
        self._callbacks = None

    def _session(self) -> _core.Session:
        return self._opened(self._native)

    def _apply(self, kind: EditKind, text: str = "", at: int = 0, end: int = 0) -> None:
        self._session().apply((kind, text, natural(at, "a position"), end))
        self._is_ascii = self._is_ascii and text.isascii()

    def _wide_text(self) -> str | None:
        """Its text, if it holds one whose indices may differ from its bytes."""
        return None if self._is_ascii else self._session().text()

    def _offsets_of(self, *indices: int) -> list[int]:
        checked = [natural(index, "an index") for index in indices]
        if not (text := self._wide_text()):
            return checked
        if max(checked) > len(text):
            raise InputError(f"there is no index {max(checked)} in a text of length {len(text)}")
        return [len(text[:index].encode()) for index in checked]

    def _offsets(self) -> Offsets:
        if self._is_ascii:
            return Offsets("")
        text = self._session().text()
        return Offsets(self._session().words().text() if text is None else text)

    def __repr__(self) -> str:
        return f"<troupe.Session, {'closed' if self._native is None else 'open'}>"
