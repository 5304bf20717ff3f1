"""Runs programs and measures them, for the benchmarks."""

from __future__ import annotations

import json
import os
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
TROUPE = BUILD / "troupe"

Command = Sequence[str | Path]


@dataclass
class Run:
    seconds: float
    output: str
    errors: str

    def figure(self, name: str) -> float:
        """A number from the JSON line that ends standard error."""
        return float(json.loads(self.errors.splitlines()[-1])[name])


def run(command: Command, source: Path = Path(os.devnull)) -> Run:
    """Times a whole process. Status 1, a sentence without a parse, is no failure."""
    with (tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors,
          source.open("rb") as stdin):
        began = time.perf_counter()
        status = subprocess.call(command, stdin=stdin, stdout=output, stderr=errors)
        seconds = time.perf_counter() - began
        output.seek(0)
        errors.seek(0)
        result = Run(seconds, output.read().decode(), errors.read().decode())
    if status not in (0, 1) or "Traceback" in result.errors:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{result.errors[-2000:]}")
    return result


def peak_megabytes(command: Command) -> float:
    """Peak resident memory. GNU time starts the process, so that Python's own does not count."""
    last_line = run(["/usr/bin/time", "-f", "%M", *command]).errors.splitlines()[-1]
    return int(last_line) * 1024 / 1e6


def medians(rounds: int, *measures: Callable[[], float]) -> list[float]:
    """Takes the measures in turn, so that a slow spell of the machine hits them all."""
    samples = [[measure() for measure in measures] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*samples)]


def timed(commands: list[Command], rounds: int) -> list[float]:
    """The median seconds of each whole process."""
    def seconds(command: Command) -> float:
        return run(command).seconds

    return medians(rounds, *(partial(seconds, command) for command in commands))


def expect(found: object, expected: object, what: str) -> None:
    if found != expected:
        raise SystemExit(f"wrong answers from {what}")


@dataclass
class Corpus:
    """A public grammar with its test sentences and their published counts."""

    name: str
    grammar: Path
    suite: Path
    sentences: list[str]
    counts: list[str]

    @staticmethod
    def load(name: str, stem: Path, suffix: str = ".cfg") -> Corpus:
        suite = stem.with_name(stem.name + "_sentences.txt")
        lines = [line.split(":", 1) for line in suite.read_text("latin-1").splitlines()
                 if ":" in line and not line.startswith("#")]
        return Corpus(name, stem.with_suffix(suffix), suite,
                      [words.strip() for _, words in lines], [count.strip() for count, _ in lines])


@dataclass
class Bench:
    """What every benchmark is given."""

    data: Path
    scratch: Path
    pictures: Path  # the folder for plots
    against: Path | None = None  # another build of the program

    def corpora(self) -> list[Corpus]:
        return [Corpus.load("ATIS", self.data / "large/atis"),
                Corpus.load("CommandTalk", self.data / "large/commandtalk")]

    def write(self, name: str, text: str) -> Path:
        path = self.scratch / name
        path.write_text(text, "utf-8")
        return path

    def sentence_file(self, corpus: Corpus, times: int = 1) -> Path:
        return self.write(f"{corpus.name}-{times}.txt", "\n".join(corpus.sentences * times) + "\n")


@contextmanager
def open_bench(pictures: Path = BUILD, against: Path | None = None) -> Iterator[Bench]:
    if "TROUPE_DATA" not in os.environ:
        raise SystemExit("TROUPE_DATA must name the public data's folder; see docs/development.md")
    with tempfile.TemporaryDirectory() as scratch:
        yield Bench(Path(os.environ["TROUPE_DATA"]), Path(scratch), pictures, against)


def rewrite(page: Path, name: str, text: str) -> None:
    """Puts `text` between the page's marks for `name`."""
    marked = re.compile(f"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    new, places = marked.subn(lambda match: match[1] + text + match[2], page.read_text("utf-8"))
    if places != 1:
        raise SystemExit(f"{page} has no place for the table {name}")
    page.write_text(new, "utf-8")


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """A Markdown table."""
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(line) + " |\n" for line in lines)


def by_columns(names: Sequence[str], columns: Sequence[dict[str, str]]) -> str:
    """A table with a row for each key of the columns."""
    return table(["", *names], [[key, *(column[key] for column in columns)] for key in columns[0]])
