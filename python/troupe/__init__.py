"""Troupe finds every parse of a sentence, exactly and fast.

    import troupe

    parser = troupe.Parser(troupe.Grammar.load("english.cfg"))
    forest = parser.parse("I saw a girl with a telescope")
    print(forest.count, *forest.trees(10))

`troupe.nltk` has stand-ins for NLTK's parsers. docs/python.md is the guide.
"""

from troupe import _core, _filters, _records
from troupe._calibration import Calibration, calibrate
from troupe._errors import (CancelledError, ClusterError, Error, ForkError, GrammarError,
                            InputError, LengthError, LimitError, MissingFileError)
from troupe._errors import MemoryError as MemoryError
from troupe._errors import TimeoutError as TimeoutError
from troupe._filters import Child, Derivation, TreeEvent
from troupe._forest import Forest
from troupe._grammar import Grammar, LanguageModel
from troupe._input import InputWarning, Lattice, Sentence, read_sentences
from troupe._machine import Machine
from troupe._parser import Parser, Repair
from troupe._records import (ActivityCounts, Alignment, Completion, Deviations, FeatureClash,
                             Finding, GrammarSummary, LogSummary, Move, NodeState, ParseError,
                             PathNode, Plan, Recognition, Refusal, State, Surprisals, Tag, Work)
from troupe._runtime import Node, Runtime
from troupe._session import Session
from troupe._simulator import AgentLoad, CriticalStep, ProcessorLoad, Round, Simulator, Timing
from troupe._sweep import Sweep, SweepRow, sweep
from troupe._tree import Tree

__version__: str = _core.version

# For annotations.
Filter = _filters.Filter
Observer = _filters.Observer
Status = _records.Status
Tokens = _records.Tokens

# MemoryError and TimeoutError are left out, so that `import *` does not hide Python's own.
__all__ = [
    "ActivityCounts", "AgentLoad", "Alignment", "Calibration", "CancelledError", "Child",
    "ClusterError", "Completion", "CriticalStep", "Derivation", "Deviations", "Error",
    "FeatureClash", "Finding", "Forest", "ForkError", "Grammar", "GrammarError", "GrammarSummary",
    "InputError", "InputWarning", "LanguageModel", "Lattice", "LengthError", "LimitError",
    "LogSummary", "Machine", "MissingFileError", "Move", "Node", "NodeState", "ParseError",
    "Parser", "PathNode", "Plan", "ProcessorLoad", "Recognition", "Refusal", "Repair", "Round",
    "Runtime", "Sentence", "Session", "Simulator", "State", "Surprisals", "Sweep", "SweepRow",
    "Tag", "Timing", "Tree", "TreeEvent", "Work", "calibrate", "read_sentences", "sweep",
]

# Tracebacks and pickles have the public names, which stay when the private modules change.
for _public in (MemoryError, TimeoutError, *(globals()[_name] for _name in __all__)):
    _public.__module__ = __name__
