"""Remakes the tables and plots of docs/study.md. They are in simulated time, so never vary."""

from __future__ import annotations

import json
import statistics
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy

from measure import ROOT, TROUPE, Bench, Corpus, expect, open_bench, rewrite, run, table

PAGE = ROOT / "docs/study.md"
GRAMMAR = ROOT / "configs/grammars/study.cfg"
SENTENCES = ROOT / "configs/study.txt"
EACH = ["--trees", "each"]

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


def panels(*titles: str) -> Any:
    _, axes = plt.subplots(1, len(titles), figsize=(5 * len(titles), 3.8), layout="constrained")
    for panel, title in zip(axes, titles):
        panel.set_title(title)
        panel.grid(color="#e2e2e2")
        panel.set_axisbelow(True)
    return axes


def save(name: str) -> None:
    plt.savefig(ROOT / f"docs/{name}.svg", metadata={"Date": None, "Creator": None})
    plt.close()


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
        panel.plot(ends, [claim.factors[0] * x + claim.factors[1] for x in ends],
                   label=claim.spell("n·h"))
        panel.set(xlabel="n·h", ylabel="time of the first tree", xlim=0, ylim=0)
        panel.legend()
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
    modes: dict[str, list[str]] = {"each": EACH, "packed": []}
    rows = []
    axes = panels(*(f"--trees {mode}" for mode in modes))
    for panel, (mode, options) in zip(axes, modes.items()):
        for name, (grammar, sentences) in families.items():
            results = simulate(grammar, bench.write("family.txt", "\n".join(sentences)), *options)
            ratios = [result["first_tree_time"] / size
                      for result, size in zip(results, products(results))]
            panel.plot(values(results, "length"), ratios, "o-", markersize=4,
                       label=name.replace("`", "").replace("\\", ""))
            last = results[-1]
            rows.append([name, f"`{mode}`", str(last["length"]), str(last["first_tree_height"]),
                         f"{last['first_tree_time']:,}", f"{ratios[-1]:,.2f}"])
        panel.set(xlabel="words", ylabel="time of the first tree ÷ n·h", yscale="log",
                  ylim=(0.1, 50))
        panel.legend()
    save("study-extremes")
    return table(["input", "trees", "longest n", "h", "first tree", "time ÷ n·h"], sorted(rows))


def later_trees(runs: dict[str, list[Result]]) -> str:
    rows = []
    for panel, (name, results) in zip(panels(*runs), runs.items()):
        ambiguous = [result for result in results if len(result["tree_times"]) > 1]
        times = [result["tree_times"] for result in ambiguous]
        gaps = [later - earlier for each in times for earlier, later in zip(each, each[1:])]
        spans = [each[-1] / each[0] for each in times]
        rows.append([name, str(len(times)),
                     f"{statistics.median(each[1] - each[0] for each in times):g}",
                     f"{statistics.median(gaps):g}", f"{max(gaps):,}",
                     f"{statistics.median(spans):.2f}, at most {max(spans):,.1f}"])
        for key, label in (("last_tree_time", "last tree"), ("first_tree_time", "first tree")):
            panel.loglog(values(ambiguous, "count"), values(ambiguous, key), "o", markersize=4,
                         label=label)
        panel.set(xlabel="trees of the sentence", ylabel="time", ylim=(30, 2e5))
        panel.legend()
    save("study-later-trees")
    return table(["grammar", "ambiguous sentences", "second tree after the first, median",
                  "median gap", "longest gap", "last tree's time ÷ first's, median"], rows)


def speed_up(bench: Bench, corpora: list[Corpus]) -> str:
    sizes = [4 ** power for power in range(9)]
    modes: dict[str, list[str]] = {"one sentence at a time": [], "--overlap": ["--overlap"]}
    rows = []
    for panel, (mode, options) in zip(panels(*modes), modes.items()):
        for corpus in corpora:
            gains = []
            for size in sizes:
                results = simulate(corpus.grammar, bench.sentence_file(corpus), *options,
                                   "--processors", str(size))
                expect([result["count"] for result in results], corpus.counts, "troupe simulate")
                finishes = values(results, "finish_time")
                finish = max(finishes) if options else sum(finishes)
                gains.append(sum(values(results, "work")) / finish)
            rows.append([corpus.name + (", `--overlap`" if options else ""),
                         *(f"{gain:.1f}" for gain in gains)])
            panel.loglog(sizes, gains, "o-", markersize=4, label=corpus.name)
        panel.set(xlabel="processors", ylabel="speed-up", ylim=(0.8, 2000))
        panel.set_xticks(sizes[::2], [f"{size:,}" for size in sizes[::2]])
        panel.minorticks_off()
        panel.legend()
    save("study-speed-up")
    return table(["processors", *(f"{size:,}" for size in sizes)], rows)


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


def backspace(bench: Bench) -> str:
    requests = []
    for tag, sentence in enumerate(SENTENCES.read_text("utf-8").splitlines()):
        requests += [{"op": "push", "word": word, "tag": tag} for word in sentence.split()]
        requests += [{"op": "pop", "tag": tag}] * len(sentence.split())
    script = bench.write("script.jsonl", "\n".join(map(json.dumps, requests)))
    results = simulate(GRAMMAR, "--script", script, *EACH)
    rows = []
    for op in ("push", "pop"):
        chosen = [result for result in results if result["op"] == op]
        times = values(chosen, "finish_time")
        rows.append([op, f"{statistics.median(times):g}", f"{max(times):g}",
                     f"{statistics.median(values(chosen, 'work')):g}"])
    return table(["request", "median time", "longest", "median work"], rows)


def main() -> None:
    plt.switch_backend("svg")
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "troupe"})
    with open_bench() as bench:
        counts = run([TROUPE, "parse", GRAMMAR, SENTENCES, "--format", "count"]).output.split()
        own = Corpus("study.cfg", GRAMMAR, SENTENCES, SENTENCES.read_text("utf-8").splitlines(),
                     counts)
        tomita = Corpus.load("Tomita III", bench.data / "tomita/tomita3")
        runs = {corpus.name: simulate(corpus.grammar, bench.sentence_file(corpus), *EACH)
                for corpus in (own, tomita)}
        rewrite(PAGE, "first-tree", first_tree(runs))
        rewrite(PAGE, "extremes", extremes(bench))
        rewrite(PAGE, "later-trees", later_trees(runs))
        rewrite(PAGE, "speed-up", speed_up(bench, [own, tomita, *bench.corpora()]))
        rewrite(PAGE, "variations", variations())
        rewrite(PAGE, "backspace", backspace(bench))


if __name__ == "__main__":
    main()
