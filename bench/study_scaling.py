"""The study's speed-ups: of a processor for each agent, of shards, and on calibrated nodes."""

from __future__ import annotations

import random
import resource
from dataclasses import dataclass, replace
from pathlib import Path

from cluster import nodes
from measure import TROUPE, Bench, expect, run, table
from simulation import HeavyJob
from study_runs import Result, panels, save, simulate, values

SIZES = [1, 2, 4, 16, 64, 256, 1024, 4096, 16_384, 65_536]
NODES = [1, 2, 16, 64, 256, 1024]
CORPUS = 10_000
PRUNED = ["--prune", "left-corner"]


@dataclass
class Workload:
    name: str
    grammar: Path
    sentences: Path

    def simulate(self, *options: str | Path) -> list[Result]:
        return simulate(self.grammar, self.sentences, *options)

    def sweep(self, sizes: list[int], *options: str | Path) -> list[Result]:
        rows = self.simulate(*options, f"--sweep=processors={','.join(map(str, sizes))}")
        expect([row["processors"] for row in rows], sizes, "the sweep")
        return rows


def figure(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.{1 if number >= 3 else 2}f}"


class Scaling:
    """The tables of speed-ups. `addresses` are those of two nodes to calibrate and measure."""

    def __init__(self, bench: Bench, addresses: list[str]) -> None:
        self.bench = bench
        self.addresses = addresses
        self.job = HeavyJob.treebank(bench, "plain")
        atis = bench.corpora()[0]
        self.atis = Workload("ATIS", atis.grammar, bench.sentence_file(atis))
        longest = self.job.known + self.job.unseen
        joined = " , and ".join(line.removesuffix(" .") for line in longest) + " ."
        self.long = Workload(f"treebank, {len(joined.split())} words", self.job.grammar,
                             bench.write("long.txt", joined))
        self.for_long = self.calibrated(self.long)

    def treebank(self, words: int) -> Workload:
        return Workload(f"treebank, {words} words", self.job.grammar,
                        self.bench.data / f"treebank/len{words}.txt")

    def calibrated(self, load: Workload) -> Path:
        job = replace(self.job, known=load.sentences.read_text().splitlines())
        return job.calibrated(self.bench, f"{load.name}.toml", "--nodes", ",".join(self.addresses))

    def speed_ups(self) -> dict[str, str]:
        """The tables for agents and for shards, which share a plot."""
        runs: list[tuple[Workload, str, list[str]]] = [
            (self.atis, "", []), (self.atis, ", pruned", PRUNED),
            (self.atis, ", all at once", ["--overlap"]), (self.treebank(20), "", []),
            (self.treebank(40), "", []), (self.treebank(40), ", pruned", PRUNED)]
        agents = {load.name + label: load.sweep(SIZES, *options) for load, label, options in runs}
        free = ["message_cost=0", "send_cost=0", "query_cost=0", "bandwidth=0"]
        usual = self.calibrated(self.treebank(120))
        shards = {load.name: load.sweep(SIZES, "--machine", machine,
                                        *(f"--set={setting}" for setting in free))
                  for load, machine in ((self.atis, usual), (self.treebank(40), usual),
                                        (self.treebank(120), usual), (self.long, self.for_long))}
        tables = {}
        for panel, (mark, sweeps) in zip(panels("Agents, dealt out in turn", "Shards by position"),
                                         {"agents": agents, "shards": shards}.items()):
            rows = []
            for name, sweep in sweeps.items():
                gains = values(sweep, "absolute_speed_up")
                panel.loglog(SIZES, gains, "o-", markersize=4, label=name)
                rows.append([name, *map(figure, gains),
                             figure(sweep[-1]["total_work"] / sweep[-1]["sequential_time"]),
                             *([str(sweep[-1]["most_shards"])] if mark == "shards" else [])])
            baseline = "one shard" if mark == "shards" else "pruned agents on one processor"
            panel.set(xlabel="processors", ylabel=f"speed-up over {baseline}", ylim=(0.07, 200))
            ticks = [16 ** power for power in range(5)]
            panel.set_xticks(ticks, [f"{size:,}" for size in ticks])
            panel.set_yticks([0.1, 1, 10, 100], ["0.1", "1", "10", "100"])
            panel.minorticks_off()
            panel.legend(loc="lower right" if mark == "agents" else "upper left", fontsize="small")
            tables[mark] = table(["processors", *(f"{size:,}" for size in SIZES), "work",
                                  *(["most shards"] if mark == "shards" else [])], rows)
        save("study-speed-up")
        return tables

    def causes(self) -> str:
        rows = []
        for load in (self.atis, self.treebank(40)):
            results = load.simulate()
            finish = sum(values(results, "finish_time"))
            busiest = sum(result["busiest"][0]["work"] for result in results)
            pruned, = load.sweep([1], *PRUNED)
            packed, = load.sweep([1], "--best=1", "--set=mapping=position", *(
                f"--set={kind}_cost=0" for kind in ("import", "pass_join", "split")))
            rows.append([load.name, f"{results[0]['processors']:,}",
                         f"{sum(values(results, 'critical_path')) / finish:.1%}",
                         f"{busiest / finish:.0%}", f"{pruned['total_work']:,}",
                         f"{packed['total_work']:,}"])
        return table(["", "agents", "critical path ÷ time", "busiest agent's work ÷ time",
                      "messages when pruned", "when packed"], rows)

    def measured(self, load: Workload, count: int, *options: str) -> tuple[float, float]:
        """The seconds on so many real nodes, and the processor time that the client takes."""
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        done = run([TROUPE, "parse", load.grammar, load.sentences, "--placement=packed", "--stats",
                    "--best", "1", "--nodes", ",".join(self.addresses[:count]), *options])
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return (done.figure("parse_ms") / 1000,
                after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)

    def projection(self) -> str:
        pool = [line for words in (10, 20, 40)
                for line in self.treebank(words).sentences.read_text().splitlines()]
        corpus = Workload(f"{CORPUS:,} sentences of 10 to 40 words", self.job.grammar,
                          self.bench.write("corpus.txt",
                                           "\n".join(random.Random(1).choices(pool, k=CORPUS))))
        rows = []
        for load, split, machine, options in (
                (self.long, "positions", self.for_long, list[str]()),
                (corpus, "sentences", self.calibrated(self.treebank(40)),
                 ["--overlap", "--set=shards=1"])):
            sweep = load.sweep(NODES, "--machine", machine, *options)
            real = [self.measured(load, count, "--split", split) for count in (1, 2)]
            rows += [[f"{load.name}, `--split {split}`",
                      *(f"{row['total_finish_seconds']:.3g} s" for row in sweep)],
                     ["… measured", *(f"{seconds:.3g} s" for seconds, _ in real),
                      *[""] * (len(NODES) - 2)]]
        return (table(["projected, for nodes", *(f"{size:,}" for size in NODES)], rows)
                + f"\nFor the corpus the one client took {real[-1][1]:.2g} s of processor time, "
                "which the projection leaves out.\n")


def scaling_tables(bench: Bench) -> dict[str, str]:
    with nodes(2) as addresses:
        scaling = Scaling(bench, addresses)
        return {"projection": scaling.projection(), "causes": scaling.causes(),
                **scaling.speed_ups()}
