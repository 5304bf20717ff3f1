"""The options that parsers and simulators share, as they are kept and as the extension wants them.

They are kept in a plain `dict`, which is pickled as it is.
"""

from collections.abc import Iterable
from typing import Any, Literal

from troupe._errors import InputError
from troupe._filters import Filter, wrapped_filter
from troupe._grammar import Grammar, read_restrictions, require_grammar
from troupe._input import require_several
from troupe._paths import Path
from troupe._runtime import Runtime, log_warning

Options = dict[str, Any]
Prune = Literal["left-corner", "none"]


def shared_options(grammar: Grammar, filter: Filter | None, filter_symbols: Iterable[str],
                   restrictions: Path | None, runtime: Runtime | None) -> Options:
    require_grammar(grammar)
    require_several(filter_symbols, "the option filter_symbols")
    if filter is not None and restrictions is not None:
        raise InputError("give the option filter or the option restrictions, and not both")
    if runtime is not None and not isinstance(runtime, Runtime):
        raise TypeError(f"the option runtime must be a Runtime, not {type(runtime).__name__}")
    text = None if restrictions is None else read_restrictions(grammar, restrictions)
    return dict(filter=filter, filter_symbols=tuple(filter_symbols), restrictions=text,
                runtime=runtime)


def native_options(grammar: Grammar, options: Options) -> Options:
    """They must be kept for as long as what is made of them, which holds their functions weakly."""
    native = options | {"on_warning": log_warning}
    if options["filter"] is not None:
        native["filter"] = wrapped_filter(options["filter"])
    if options["restrictions"] is not None:
        native["restrictions"] = grammar._native().restrictions_from_text(options["restrictions"])
    if options["runtime"] is not None:
        native["runtime"] = options["runtime"]._threads.get()
    return native
