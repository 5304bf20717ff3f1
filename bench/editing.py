"""Edits of a JSON text in `troupe live`, beside tree-sitter. A time includes the reply."""

from __future__ import annotations

import json
import random
import statistics
from dataclasses import dataclass
from typing import Any

from batch import count_command
from live import Live
from measure import Bench, expect, run, table, timed
from text import JSON, tree_sitter_program

LENGTHS = (1000, 10_000, 100_000)
PLACES = {"start": 0.0, "middle": 0.5, "end": 1.0}
SETUPS = {"packed": ("packed",), "glr": ("packed", "--engine", "glr"),
          "occurrence": ("occurrence",)}
ROUNDS = 100
ELEMENT = "true, "


def flat(words: int) -> str:
    """One array of numbers."""
    return json.dumps(list(range(words // 2)))


def nested(words: int) -> str:
    """Objects with three arrays of such objects, down to arrays of numbers."""
    def value(size: int) -> object:
        if size < 60:
            return list(range(size // 2))
        return {key: [value((size - 19) // 3)] for key in ("left", "middle", "right")}
    return json.dumps(value(words))


SHAPES = {"flat": flat, "nested": nested}


def element_at(text: str, place: float) -> int:
    """The offset of the number that is so far through the text's numbers."""
    starts = [at for at in range(1, len(text)) if text[at].isdigit() and text[at - 1] in "[ "]
    return starts[round(place * (len(starts) - 1))]


@dataclass
class Document:
    """The text of one tag."""

    live: Live
    tag: str

    def ask(self, **request: object) -> tuple[float, dict[str, Any]]:
        return self.live.ask(json.dumps({**request, "tag": self.tag}).encode() + b"\n")

    def edit(self, start: int, end: int, text: str, count: str | None = "1") -> float:
        took, reply = self.ask(op="edit", start=start, end=end, text=text)
        expect(reply["count"], count or reply["count"], "troupe live")
        return took

    def toggle(self, at: int, text: str, count: str = "1", rounds: int = ROUNDS) -> float:
        """The median of the mean time to insert `text` and to delete it; of 3 rounds if slow."""
        times: list[float] = []
        while len(times) < rounds and (len(times) < 3 or sum(times) < 200_000):
            times.append((self.edit(at, at, text, count) + self.edit(at, at + len(text), "")) / 2)
        return statistics.median(times)


def opened(live: Live, tag: str, text: str) -> Document:
    document = Document(live, tag)
    document.edit(0, 0, text)
    return document


def start(setup: str) -> Live:
    return Live(JSON, *SETUPS[setup], "--tokens", "lex")


def tree_sitter_toggle(bench: Bench, text: str, at: int, inserted: str) -> float:
    return float(run([tree_sitter_program(), bench.write("edited.json", text), str(at),
                      inserted]).output)


def shown(microseconds: float) -> str:
    return f"{microseconds:,.0f}"


def as_factor(ratio: float) -> str:
    return f"{ratio:,.0f}×" if ratio >= 1 else f"{1 / ratio:,.{int(ratio > 0.1)}f}× slower"


def insertions(text: str) -> dict[str, tuple[int, str]]:
    """Offsets, and what is inserted there. The last moves a third of the text in its list."""
    found = {place: (element_at(text, share), ELEMENT) for place, share in PLACES.items()}
    return {**found, "a first member": (1, '"k": 1, ')} if text[0] == "{" else found


def edits(bench: Bench) -> str:
    rows = []
    for shape, make in SHAPES.items():
        texts = [make(words) for words in LENGTHS]
        changes = [insertions(text) for text in texts]
        whole = timed([count_command(JSON, bench.write("edited.json", texts[-1]), "--tokens", "lex",
                                     "--whole", "--placement", "occurrence")], 3)[0] * 1e6
        peer = {place: [tree_sitter_toggle(bench, text, *change[place])
                        for text, change in zip(texts, changes)] for place in changes[0]}
        cells = {place: [" / ".join(map(shown, times))] for place, times in peer.items()}
        for setup in SETUPS:
            with start(setup) as live:
                documents = [opened(live, str(len(text)), text) for text in texts]
                for place, row in cells.items():
                    times = [document.toggle(*change[place])
                             for document, change in zip(documents, changes)]
                    ratio = (whole if setup == "occurrence" else peer[place][-1]) / times[-1]
                    row.append(f"{' / '.join(map(shown, times))}, "
                               f"**{as_factor(ratio)}**")
        rows += [[f"{shape}, {place}", *row] for place, row in cells.items()]
    with start("glr") as live:
        floor = shown(opened(live, "", "1").toggle(0, ""))
    rows.append(["an edit that changes nothing", "", "", floor, ""])
    return table(["JSON", "tree-sitter", *(f"`{setup}`" for setup in SETUPS)], rows)


def questions(bench: Bench) -> str:
    rows = []
    for shape, make in SHAPES.items():
        text = make(LENGTHS[-1])
        for setup in ("packed", "glr"):
            with start(setup) as live:
                document = opened(live, "", text)
                cells = []
                for at in (element_at(text, share) for share in PLACES.values()):
                    samples = [(document.toggle(at, ELEMENT, rounds=1),
                                document.ask(op="complete", at=at)[0],
                                document.ask(op="trees", format="ast", at=at)[0])
                               for _ in range(ROUNDS)]
                    edit, complete, path = (statistics.median(sample[i] for sample in samples)
                                            for i in range(3))
                    expect(document.ask(op="complete", at=at)[1]["replace_from"], at, "complete")
                    expect(document.ask(op="trees", format="ast", at=at)[1]["path"][-1]["start"],
                           at, "the path")
                    cells.append(f"{shown(complete)}, **{complete / edit:.2f}×**; {shown(path)}")
                rows.append([f"{shape}, `{setup}`", *cells])
    return table(["JSON", *PLACES], rows)


def broken(bench: Bench) -> str:
    rows = []
    for shape, make in SHAPES.items():
        text = make(LENGTHS[-1])
        at = element_at(text, 0.5)
        for name, typed in (("bracket", "[1, 22], "), ("quote", '"a word", ')):
            cells = [shown(tree_sitter_toggle(bench, text, at, typed[0]))]
            for setup in ("packed", "glr"):
                with start(setup) as live:
                    document = opened(live, "", text)
                    keys: list[float] = []
                    for _ in range(5):
                        keys += [document.edit(at + i, at + i, key, None)
                                 for i, key in enumerate(typed)]
                        document.edit(at, at + len(typed), "")
                    cells.append(f"{shown(document.toggle(at, typed[0], '0', 5))}; "
                                 f"{shown(statistics.median(keys))}, {shown(max(keys))}")
            rows.append([f"{shape}, {name}", *cells])
    return table(["JSON", "tree-sitter", "`packed`", "`glr`"], rows)


def memory(_: Bench) -> str:
    text = nested(100)
    pieces = [ELEMENT, "[", "]", "{", "}", ",", ":", '"', "12", " ", ""]
    rows = []
    for setup in SETUPS:
        chance = random.Random(1)

        def edit_and_undo() -> list[bytes]:
            at = chance.randrange(len(text))
            end, piece = min(at + chance.randrange(4), len(text)), chance.choice(pieces)
            return [json.dumps({"op": "edit", "start": at, "end": to, "text": new}).encode() + b"\n"
                    for to, new in ((end, piece), (at + len(piece), text[at:end]))]

        with start(setup) as live:
            document = opened(live, "", text)
            cells = []
            for pairs in (5000, 45_000, 450_000):
                live.pour(request for _pair in range(pairs) for request in edit_and_undo())
                document.edit(0, 0, "")
                cells.append(f"{live.peak_megabytes():.1f} MB")
            rows.append([f"`{setup}`", *cells])
    return table(["Peak memory after", "10,000 edits", "100,000", "a million"], rows)
