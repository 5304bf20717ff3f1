"""Runs benchmarks, checks their answers, and prints their tables."""

import argparse
import os
import re
import tempfile
from collections.abc import Callable
from pathlib import Path

import batch
import live
import semantics
from measure import ROOT, Bench

BENCHMARKS: dict[str, Callable[[Bench], str]] = {
    "corpora": batch.corpora,
    "long-input": batch.long_input,
    "typing": live.typing,
    "ends": live.ends,
    "tags": live.tags,
    "best": semantics.best,
    "early-filter": semantics.early_filter,
}


def rewrite_docs(name: str, text: str) -> None:
    page = ROOT / "docs/performance.md"
    marked = re.compile(f"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    new, places = marked.subn(lambda match: match[1] + text + match[2], page.read_text("utf-8"))
    if places != 1:
        raise SystemExit(f"{page} has no place for the table {name}")
    page.write_text(new, "utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(BENCHMARKS)}; all by default")
    parser.add_argument("--write", action="store_true", help="also update docs/performance.md")
    arguments = parser.parse_args()
    for name in arguments.names:
        if name not in BENCHMARKS:
            parser.error(f"no benchmark is called {name}")
    if "TROUPE_DATA" not in os.environ:
        parser.error("TROUPE_DATA must name the public data's folder; see docs/development.md")

    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(os.environ["TROUPE_DATA"]), Path(scratch))
        for name in arguments.names or BENCHMARKS:
            text = BENCHMARKS[name](bench)
            print(f"{name}\n\n{text}", flush=True)
            if arguments.write:
                rewrite_docs(name, text)


if __name__ == "__main__":
    main()
