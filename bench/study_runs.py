"""Runs the simulator for the study, and saves the study's plots."""

from __future__ import annotations

import json
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt

from measure import ROOT, TROUPE

Result = dict[str, Any]


def simulate(grammar: Path, *arguments: str | Path) -> list[Result]:
    """Leaves out the sentences that are past the limit on messages."""
    done = subprocess.run([TROUPE, "simulate", grammar, *arguments, "--format", "json"],
                          stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if done.returncode not in (0, 1, 3):
        raise SystemExit(done.stderr)
    results = map(json.loads, done.stdout.splitlines())
    return [result for result in results if "failure" not in result]


def values(results: Sequence[Result], key: str) -> list[float]:
    return [float(result[key]) for result in results]


def panels(*titles: str) -> Any:
    plt.switch_backend("svg")
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "troupe"})
    _, axes = plt.subplots(1, len(titles), figsize=(5 * len(titles), 3.8), layout="constrained")
    for panel, title in zip(axes, titles):
        panel.set_title(title)
        panel.grid(color="#e2e2e2")
        panel.set_axisbelow(True)
    return axes


def save(name: str) -> None:
    plt.savefig(ROOT / f"docs/{name}.svg", metadata={"Date": None, "Creator": None})
    plt.close()
