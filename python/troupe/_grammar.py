"""Grammars, and what is read for one or computed from one without a parser."""

from __future__ import annotations

import functools
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from troupe import _core
from troupe._errors import GrammarError, InputError, LimitError
from troupe._input import InputWarning, SentenceLike, native_sentence, require_several
from troupe._lifetime import KEPT_FROM_PICKLES, PerProcess
from troupe._paths import Path, existing
from troupe._records import Finding, GrammarSummary, Surprisals, Tokens

if TYPE_CHECKING:
    import nltk

Unknown = Mapping[str, str] | Iterable[str]


class GrammarOptions(NamedTuple):
    start: str | None = None
    ignore_case: bool = False
    precedence: bool = True
    tagged: bool = False
    unknown: tuple[str, ...] = ()


class GrammarSource(NamedTuple):
    """All that makes a grammar, on any machine."""

    name: str
    text: str
    siblings: tuple[tuple[str, str], ...]
    options: GrammarOptions

    def read(self) -> _core.Grammar:
        return _core.grammar_from_files(self.name, self.text, dict(self.siblings),
                                        self.options._asdict())


@functools.lru_cache(KEPT_FROM_PICKLES)
def _unpickled_grammar(source: GrammarSource) -> PerProcess[_core.Grammar]:
    return PerProcess(source.read)


def _word_classes(unknown: Unknown) -> tuple[str, ...]:
    if isinstance(unknown, Mapping):
        return tuple(f"{expression}={word}" for expression, word in unknown.items())
    require_several(unknown, "the option unknown")
    return tuple(unknown)


class Grammar:
    """A grammar in any notation that Troupe reads. It never changes.

    A pickle has the texts of its files, so it needs none of them where it is loaded.
    """

    def __init__(self, read: Callable[[dict[str, Any]], _core.Grammar], options: GrammarOptions,
                 **for_loading: object) -> None:
        """Use `load`, `from_text` or `from_nltk`."""
        try:
            native = read(options._asdict() | for_loading)
        except InputError as error:
            raise GrammarError(*error.args) from None
        name, text, siblings = native.files()
        self._source = GrammarSource(name, text, tuple(siblings.items()), options)
        self._loaded = PerProcess(self._source.read, native)

    @classmethod
    def load(cls, path: Path, *, start: str | None = None, encoding: str | None = None,
             ignore_case: bool = False, precedence: bool = True, tagged: bool = False,
             unknown: Unknown = (), timeout: float | None = None,
             max_memory: int | None = None) -> Grammar:
        """Reads a file, whose content tells its notation. Raises `GrammarError`.

        start: replaces the file's start symbol.
        encoding: is detected if it is None.
        ignore_case: whether input words match in any letter case.
        precedence: whether the file's declarations of precedence hold.
        tagged: whether input words are `word/TAG`.
        unknown: maps regular expressions to words. A word that no rule has is read as the word of
            the first expression that matches all of it. A list of "REGEX=WORD" will do too.
        timeout, max_memory: limits on loading it, in seconds and bytes.
        """
        return cls(functools.partial(_core.read_grammar, existing(path)),
                   GrammarOptions(start, ignore_case, precedence, tagged, _word_classes(unknown)),
                   encoding=encoding, timeout=timeout, max_memory=max_memory)

    @classmethod
    def from_text(cls, text: str, *, start: str | None = None, ignore_case: bool = False,
                  precedence: bool = True, tagged: bool = False, unknown: Unknown = (),
                  timeout: float | None = None, max_memory: int | None = None) -> Grammar:
        """Reads a grammar's text. The keywords are those of `load`."""
        if not isinstance(text, (str, bytes)):
            raise TypeError(f"a grammar's text must be a str, not {type(text).__name__}")
        return cls(functools.partial(_core.grammar_from_files, "<text>", text, {}),
                   GrammarOptions(start, ignore_case, precedence, tagged, _word_classes(unknown)),
                   timeout=timeout, max_memory=max_memory)

    @classmethod
    def from_nltk(cls, grammar: nltk.CFG, *, ignore_case: bool = False, tagged: bool = False,
                  unknown: Unknown = ()) -> Grammar:
        """Takes NLTK's `CFG`, `PCFG` or `FeatureGrammar`. The keywords are those of `load`.

        A label or a word that is empty or no string is called by its `repr`. Each rule's line is
        its production's number, from 1.
        """
        from troupe._nltk_grammar import Translation

        return Translation.of(grammar).grammar(
            GrammarOptions(None, ignore_case, True, tagged, _word_classes(unknown)))

    def with_start(self, start: str) -> Grammar:
        """The same grammar with another start symbol. It reads no file again."""
        name, text, siblings, options = self._source
        return Grammar(functools.partial(_core.grammar_from_files, name, text, dict(siblings)),
                       options._replace(start=start))

    @property
    def summary(self) -> GrammarSummary:
        """Its kind, its start symbol and its size."""
        return GrammarSummary(**self._native().summary())

    @property
    def warnings(self) -> list[str]:
        """What the reader has passed over, and nonterminals without rules, each with its place."""
        return self._native().warnings()

    def check(self, engine: str | None = None) -> list[Finding]:
        """What `troupe check` finds, with what only that engine does, in the order of the lines."""
        return [Finding(**finding) for finding in self._native().check(engine or "")]

    def to_notation(self) -> str:
        """Its text in Troupe's own notation, whatever it was read from."""
        return self._native().notation()

    def _native(self) -> _core.Grammar:
        return self._loaded.get()

    def __repr__(self) -> str:
        own = self.summary
        return f"<troupe.Grammar {own.file!r}: {own.kind}, {own.rules} rules, start {own.start!r}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Grammar) and self._source == other._source

    def __hash__(self) -> int:
        return hash(self._source)

    def __getstate__(self) -> dict[str, Any]:
        return self._source._asdict() | {"options": self._source.options._asdict()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._source = GrammarSource(state["name"], state["text"], state["siblings"],
                                     GrammarOptions(**state["options"]))
        self._loaded = _unpickled_grammar(self._source)


def require_grammar(given: object) -> None:
    if not isinstance(given, Grammar):
        raise TypeError(f"expected a troupe.Grammar, not {type(given).__name__}; make one with "
                        "Grammar.load, Grammar.from_text or Grammar.from_nltk")


def _read_stream(name: bytes) -> bytes:
    """The bytes of a pipe, a device or standard input, which can be read only once."""
    mebibytes = 256
    with open(0 if name == b"-" else name, "rb", closefd=name != b"-") as file:
        text = file.read((mebibytes << 20) + 1)
    if len(text) > mebibytes << 20:
        raise LimitError(f"{os.fsdecode(name)}: the stream is past the limit of {mebibytes} MiB")
    return text


def read_restrictions(grammar: Grammar, path: Path) -> bytes:
    """Checks a restriction file and gives its bytes, from which any process can read it again."""
    name = existing(path)
    if name != b"-" and (os.path.isfile(name) or os.path.isdir(name)):
        # The library reads a file itself, so that its messages have the file's name.
        restrictions = grammar._native().load_restrictions(name)
        with open(name, "rb") as file:
            text = file.read()
    else:
        text = _read_stream(name)
        restrictions = grammar._native().restrictions_from_text(text)
    for warning in restrictions.warnings():
        warnings.warn(warning, InputWarning, stacklevel=4)
    return text


class LanguageModel:
    """A weighted context-free grammar's prefix probabilities, and each word's surprisal."""

    def __init__(self, grammar: Grammar, *, timeout: float | None = None,
                 max_memory: int | None = None) -> None:
        """The limits, in seconds and bytes, are on making it and on each sentence."""
        require_grammar(grammar)
        limits = dict(timeout=timeout, max_memory=max_memory)
        self._arguments = grammar, limits
        self._model = PerProcess(lambda: _core.LanguageModel(grammar._native(), limits))
        self._model.get()

    def surprisals(self, sentence: SentenceLike, *, tokens: Tokens | None = None) -> Surprisals:
        """What `troupe surprisal` prints for a text or a list of words."""
        return Surprisals(
            *self._model.get().surprisals(native_sentence(sentence), {"tokens": tokens}))

    def __repr__(self) -> str:
        return f"<troupe.LanguageModel of {self._arguments[0].summary.file!r}>"

    def __reduce__(self) -> tuple[object, ...]:
        grammar, limits = self._arguments
        return functools.partial(LanguageModel, **limits), (grammar,)
