"""How much earlier L* rejects a reading than GLR does, and what that saves or costs."""

import random
import re
import statistics
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from batch import count_command
from glr import GLR, LSTAR
from measure import ROOT, Bench, Command, by_columns, expect, medians, run

GRAMMAR = ROOT / "configs/grammars/study.cfg"
SENTENCES = ROOT / "configs/study.txt"
STEP = re.compile(r"  (\w+) +(\d+):(\d+) +(.*?)(  |$)")


@dataclass
class Trace:
    """What `--steps` shows of a run."""

    counts: str
    actions: Counter[str] = field(default_factory=Counter)
    # For a sentence, a rule and its first word: after how many words it is first rejected.
    rejected: dict[tuple[int, str, int], int] = field(default_factory=dict)
    read: set[tuple[int, int]] = field(default_factory=set)  # each sentence's shifted words

    def total(self, *names: str) -> int:
        return sum(self.actions[name] for name in names)


def trace(command: Command) -> Trace:
    result = run([*command, "--steps"])
    found = Trace(result.output)
    sentence = 0
    for line in result.errors.splitlines():
        sentence += line.endswith(": steps")
        if "more steps are past the limit" in line:
            raise SystemExit("the steps of a sentence are cut short")
        if step := STEP.match(line):
            found.actions[step[1]] += 1
            if step[1] == "shift":
                found.read.add((sentence, int(step[2])))
            if step[1] == "reject":
                rule = step[4].replace(" •", "").replace("…", "")
                found.rejected.setdefault((sentence, rule, int(step[2])), int(step[3]))
    return found


def compared(before: int, after: int) -> str:
    return f"{before:,}, {after:,}, **{after / before - 1:+.0%}**"


def random_restrictions(bench: Bench, share: float) -> Path:
    """Each rule of two symbols denies about that share of all pairs of head words."""
    text = GRAMMAR.read_text().replace("\\\n", "").replace("^", "")
    words = sorted(set(re.findall(r"'([a-z]+)'", text)))
    chance = random.Random(1)

    def some() -> str:
        return "|".join(chance.sample(words, round(len(words) * share ** 0.5)))

    return bench.write("random.deny", "".join(
        f"deny {left} -> {right} : {some()} {some()}\n"
        for left, options in re.findall(r"^(\w+) -> (.*)", text, re.MULTILINE)
        for right in options.split("|") if len(right.split()) == 2))


def column(bench: Bench, restrictions: Path) -> dict[str, str]:
    late, early = (trace(count_command(GRAMMAR, SENTENCES, *engine, "--filter", restrictions))
                   for engine in (GLR, LSTAR))
    expect(early.counts, late.counts, "L*")
    leads = [at - early.rejected[key] for key, at in late.rejected.items() if key in early.rejected]
    many = bench.write("study.txt", SENTENCES.read_text() * 50)

    def parse_ms(engine: tuple[str, str]) -> float:
        command = count_command(GRAMMAR, many, *engine, "--filter", restrictions, "--threads", "1")
        return run(command).figure("parse_ms") / 50

    def both(*actions: str) -> str:
        return compared(late.total(*actions), early.total(*actions))

    glr, lstar = medians(9, lambda: parse_ms(GLR), lambda: parse_ms(LSTAR))
    return {"sentences that still parse": str(sum(count != "0" for count in late.counts.split())),
            "phrases that GLR rejects": f"{len(late.rejected):,}",
            "of those, L\\* rejects earlier; never builds":
                f"{sum(lead > 0 for lead in leads)}; {len(late.rejected) - len(leads)}",
            "words earlier, mean and most": f"**{statistics.mean(leads):.1f}**, {max(leads)}",
            "shifts, GLR and L\\*": both("shift"),
            "complete reductions, the same": both("reduce", "complete", "pack"),
            "further reductions of incomplete phrases":
                f"{early.total('eager', 'combine', 'cascade', 'foresee'):,}",
            "`parse_ms` on one thread": f"{glr:.1f}, {lstar:.1f}, **{lstar / glr:.2f}×**"}


def eagerness(bench: Bench) -> str:
    return by_columns(["`study.deny`", "random, 10%", "random, 30%"],
                      [column(bench, GRAMMAR.with_suffix(".deny")),
                       *(column(bench, random_restrictions(bench, part)) for part in (0.1, 0.3))])
