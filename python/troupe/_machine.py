"""A simulated computer."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any, Literal

from troupe import _core
from troupe._paths import Path, existing

Settings = list[tuple[str, str]]


@dataclass(frozen=True, kw_only=True, repr=False)
class Machine:
    """A simulated computer, with the keys of a machine file. None stands for a key's default.

    By default each agent has a processor, and each handling and message takes one unit of time.
    `mapping` is "round-robin", "block", "rule", "symbol", "random", "position", or a file's path.
    """

    processors: int | None = None
    topology: Literal["full", "mesh", "torus", "hypercube"] | None = None
    width: int | None = None
    mapping: Path | None = None
    seed: int | None = None
    bandwidth: float | None = None
    message_bytes: int | None = None
    message_cost: int | None = None
    hop_cost: int | None = None
    local_cost: int | None = None
    send_cost: int | None = None
    handle_cost: int | None = None
    manager_cost: int | None = None
    type1_cost: int | None = None
    type2_cost: int | None = None
    type3_cost: int | None = None
    semantic_cost: int | None = None
    word_delay: int | None = None
    eliminate_type1: bool | None = None
    shards: int | None = None
    shard_words: int | None = None
    only_heavy: bool | None = None
    best: int | None = None
    join_cost: int | None = None
    import_cost: int | None = None
    item_cost: int | None = None
    pass_join_cost: int | None = None
    pass_lane_cost: int | None = None
    pass_item_cost: int | None = None
    split_cost: int | None = None
    query_cost: int | None = None
    slowdown: float | None = None
    unit_seconds: float | None = None

    @classmethod
    def load(cls, path: Path) -> Machine:
        """Reads a machine file."""
        return machine_of(_core.read_machine(existing(path)))

    def to_toml(self) -> str:
        """The text of a machine file."""
        return _core.machine_as_toml(settings_of(self))

    def __repr__(self) -> str:
        keys = (f"{key}={value!r}" for key, value in vars(self).items() if value is not None)
        return f"troupe.Machine({', '.join(keys)})"


def spelled(value: object) -> str:
    """As in a machine file."""
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    return str(value).lower() if isinstance(value, bool) else str(value)


def settings_of(machine: Machine) -> Settings:
    if not isinstance(machine, Machine):
        raise TypeError(f"expected a troupe.Machine, not {type(machine).__name__}")
    return [(key, spelled(value)) for key, value in vars(machine).items() if value is not None]


def machine_of(settings: Settings) -> Machine:
    def value_of(key: str, text: str) -> Any:
        if key in ("topology", "mapping"):
            return text
        return int(text) if text.isdigit() else True if text == "true" else float(text)

    return Machine(**{key: value_of(key, text) for key, text in settings})
