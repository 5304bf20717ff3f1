"""Runs benchmarks, checks their answers, and prints their tables."""

import argparse
from collections.abc import Callable
from pathlib import Path

import batch
import builds
import cluster
import editing
import features
import glr
import glrs
import hard
import inputs
import intersect
import lcfrs
import limits
import live
import lstar
import peers
import plans
import python_module
import semantics
import service
import simulation
import text
from measure import BUILD, ROOT, Bench, open_bench, rewrite

BENCHMARKS: dict[str, Callable[[Bench], str]] = {
    "overview": peers.overview,
    "corpora": batch.corpora,
    "dense": hard.treebank,
    "shards": hard.shards,
    "counting": hard.counting,
    "long-input": batch.long_input,
    "typing": live.typing,
    "ends": live.ends,
    "tags": live.tags,
    "edits": editing.edits,
    "edit-questions": editing.questions,
    "broken-edits": editing.broken,
    "edit-memory": editing.memory,
    "best": semantics.best,
    "early-filter": semantics.early_filter,
    "alvey": features.alvey,
    "alvey-lstar": features.eagerness,
    "deterministic": glr.deterministic,
    "lr-corpora": glr.corpora,
    "ambiguity": glr.ambiguity,
    "eagerness": lstar.eagerness,
    "process-logs": glrs.process_logs,
    "trace-length": glrs.length,
    "operands": glrs.operands,
    "shared-words": glrs.shared_words,
    "nested-loops": glrs.nesting,
    "partial-order": glrs.partial_order,
    "alignments": plans.alignments,
    "alignment-length": plans.alignment_length,
    "alignment-shared": plans.alignment_shared,
    "alignment-subsets": plans.alignment_subsets,
    "open-cases": plans.open_cases,
    "treebank": lcfrs.treebank,
    "weighted-lcfrs": lcfrs.weighted,
    "crossing": lcfrs.length,
    "lattices": intersect.lattices,
    "repairs": intersect.repairs,
    "json": text.json_rates,
    "sql": text.sql_rates,
    "errors": text.errors,
    "loading": inputs.loading,
    "event-logs": inputs.event_logs,
    "service": service.service,
    "python": python_module.python,
    "runaways": limits.runaways,
    "neighbours": limits.neighbours,
    "time-warp": simulation.time_warp,
    "calibration": simulation.calibration,
    "split-sentences": cluster.split_sentences,
    "split-agents": cluster.split_agents,
    "projection": cluster.projection,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(BENCHMARKS)}; all by default; "
                        "or `against`, which compares two builds")
    parser.add_argument("--write", action="store_true", help="also update docs/performance.md")
    parser.add_argument("--against", type=Path, metavar="PROGRAM",
                        help="another build, which `against` and `counting` time too")
    arguments = parser.parse_args()
    for name in arguments.names:
        if name not in BENCHMARKS and name != "against":
            parser.error(f"no benchmark is called {name}")

    with open_bench(ROOT / "docs" if arguments.write else BUILD, arguments.against) as bench:
        for name in arguments.names or BENCHMARKS:
            figures = BENCHMARKS.get(name, builds.against)(bench)
            print(f"{name}\n\n{figures}", flush=True)
            if arguments.write and name in BENCHMARKS:
                rewrite(ROOT / "docs/performance.md", name, figures)


if __name__ == "__main__":
    main()
