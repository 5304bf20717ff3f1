"""The calibration of a simulated machine against real threads or nodes."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from dataclasses import dataclass

from troupe import _core
from troupe._grammar import Grammar, require_grammar
from troupe._input import InputWarning, SentenceLike, native_sentences, require_several
from troupe._machine import Machine, machine_of
from troupe._paths import Path
from troupe._records import Tokens
from troupe._runtime import credentials, log_warning


@dataclass(frozen=True)
class Calibration:
    """A machine, and by the number of processors the seconds that were measured and predicted."""

    machine: Machine
    measured: dict[int, float]
    predicted: dict[int, float]


def calibrate(grammar: Grammar, sentences: Iterable[SentenceLike], *, best: int | None = None,
              tokens: Tokens | None = None, threads: int | None = None,
              nodes: Iterable[str] = (), timeout: float | None = None,
              max_memory: int | None = None, certificate: Path | None = None,
              key: Path | None = None, authority: Path | None = None) -> Calibration:
    """Measures heavy sentences on this computer or on nodes, as `troupe calibrate` does.

    With `best` it measures finding so many best trees, and else counting. The other keywords are
    those of a `Parser`.
    """
    require_grammar(grammar)
    require_several(nodes, "the option nodes")
    settings, checks, notes = _core.calibrate(grammar._native(), native_sentences(sentences), dict(
        credentials(certificate, key, authority), best=best, tokens=tokens, threads=threads,
        nodes=tuple(nodes), timeout=timeout, max_memory=max_memory, on_warning=log_warning))
    for note in notes:
        warnings.warn(note, InputWarning, stacklevel=2)
    return Calibration(machine_of(settings), {count: took for count, took, _ in checks},
                       {count: expected for count, _, expected in checks})
