"""Remakes the tables and plots of docs/study.md."""

from __future__ import annotations

import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy

from measure import ROOT, Bench, Corpus, expect, open_bench, rewrite, table
from study_runs import Result, panels, save, simulate, values
from study_scaling import scaling_tables

PAGE = ROOT / "docs/study.md"
GRAMMAR = ROOT / "configs/grammars/study.cfg"
SENTENCES = ROOT / "configs/study.txt"
EACH = ["--trees", "each"]


def products(results: Sequence[Result]) -> list[float]:
    return [result["length"] * result["first_tree_height"] for result in results]


@dataclass
class Fit:
    """Least squares. The last factor is the constant."""

    factors: list[float]
    r_squared: float

    @staticmethod
    def of(times: list[float], *terms: list[float]) -> Fit:
        matrix = numpy.array([*terms, [1.0] * len(times)]).T
        factors, residuals, _, _ = numpy.linalg.lstsq(matrix, times, rcond=None)
        return Fit(list(factors), 1 - residuals[0] / (statistics.pvariance(times) * len(times)))

    def spell(self, *names: str) -> str:
        terms = [f"{factor:,.3g} {name}" for factor, name in zip(self.factors, names)]
        formula = " + ".join([*terms, f"{self.factors[-1]:,.0f}"]).replace("+ -", "− ")
        return f"{formula.replace('-', '−')} (R² {self.r_squared:.2f})"


def first_tree(runs: dict[str, list[Result]]) -> str:
    rows = []
    for panel, (name, results) in zip(panels(*runs), runs.items()):
        times, sizes = values(results, "first_tree_time"), products(results)
        claim = Fit.of(times, sizes)
        terms = Fit.of(times, values(results, "length"), values(results, "first_tree_height"))
        ratios = [time / size for time, size in zip(times, sizes)]
        rows.append([name, str(len(results)), claim.spell("n·h"), terms.spell("n", "h"),
                     f"{min(ratios):.2f} to {max(ratios):.2f}"])
        ends = [min(sizes), max(sizes)]
        panel.plot(sizes, times, "o", markersize=4, label="sentence")
        if claim.r_squared >= 0.5:
            panel.plot(ends, [claim.factors[0] * x + claim.factors[1] for x in ends],
                       label=claim.spell("n·h"))
        panel.set(xlabel="n·h", ylabel="time of the first tree", xlim=0, ylim=0)
        panel.legend(loc="upper left" if claim.r_squared < 0.5 else "lower right")
    save("study-first-tree")
    return table(["grammar", "sentences", "fit to n·h", "fit to n and h", "time ÷ n·h"], rows)


def extremes(bench: Bench) -> str:
    families = {
        "`S -> S 'a' \\| 'a'`": (bench.write("list.cfg", "S -> S 'a' | 'a'"),
                                 ["a " * n for n in range(4, 29, 3)]),
        "`S -> S S \\| 'a'`": (bench.write("pairs.cfg", "S -> S S | 'a'"),
                               ["a " * n for n in range(4, 29, 3)]),
        "prepositional phrases": (ROOT / "configs/grammars/english.cfg",
                                  ["I saw a girl" + " with a telescope" * k for k in range(9)]),
    }
    rows = []
    for name, (grammar, sentences) in families.items():
        row = [name]
        for options in (EACH, ["--trees", "packed"]):
            results = simulate(grammar, bench.write("family.txt", "\n".join(sentences)), *options)
            ratios = [result["first_tree_time"] / size
                      for result, size in zip(results, products(results))]
            row.append(f"{ratios[0]:.2f} at {results[0]['length']} words, "
                       f"{ratios[-1]:.2f} at {results[-1]['length']}")
        rows.append(row)
    return table(["time ÷ n·h", "a message for each tree", "packed"], rows)


def later_trees(runs: dict[str, list[Result]]) -> str:
    rows = []
    for name, results in runs.items():
        ambiguous = [result for result in results if len(result["tree_times"]) > 1]
        times = [result["tree_times"] for result in ambiguous]
        gaps = [later - earlier for each in times for earlier, later in zip(each, each[1:])]
        spans = [each[-1] / each[0] for each in times]
        rows.append([name, str(len(times)),
                     f"{statistics.median(each[1] - each[0] for each in times):g}",
                     f"{statistics.median(gaps):g}", f"{max(gaps):,}",
                     f"{statistics.median(spans):.2f}, at most {max(spans):,.1f}"])
    return table(["grammar", "ambiguous sentences", "second tree after the first, median",
                  "median gap", "longest gap", "last tree's time ÷ first's, median"], rows)


def variations() -> str:
    choices: dict[str, list[str | Path]] = {
        "the paper's machine": [*EACH],
        "`--trees packed`": [],
        "`--eliminate-type1`": [*EACH, "--eliminate-type1"],
        "`--prune left-corner`": [*EACH, "--prune", "left-corner"],
        "`--word-delay 50`, from the last word": [*EACH, "--word-delay", "50"],
    }
    for name in ("mesh", "torus", "hypercube"):
        choices[f"`{name}.toml`"] = [*EACH, "--machine", ROOT / f"configs/machines/{name}.toml"]
    rows = []
    for name, options in choices.items():
        results = simulate(GRAMMAR, SENTENCES, *options)
        typing = 50 * (statistics.mean(values(results, "length")) - 1) if "50" in options else 0
        first, last, work = (statistics.mean(values(results, key))
                             for key in ("first_tree_time", "last_tree_time", "work"))
        rows.append([name, f"{results[0]['processors']:,}", f"{first - typing:.0f}",
                     f"{last - typing:.0f}", f"{work:,.0f}"])
    return table(["", "processors", "first tree", "last tree", "work"], rows)


def main() -> None:
    with open_bench() as bench:
        tomita = Corpus.load("Tomita III", bench.data / "tomita/tomita3")
        given = (tomita.grammar, bench.sentence_file(tomita))
        runs = {"study.cfg": simulate(GRAMMAR, SENTENCES, *EACH),
                tomita.name: simulate(*given, *EACH)}
        packed = simulate(*given)
        expect([result["count"] for result in packed], tomita.counts, "troupe simulate")
        tables = {"first-tree": first_tree({**runs, "Tomita III, packed": packed}),
                  "extremes": extremes(bench), "later-trees": later_trees(runs),
                  "variations": variations(), **scaling_tables(bench)}
        for mark, text in tables.items():
            rewrite(PAGE, mark, text)


if __name__ == "__main__":
    main()
