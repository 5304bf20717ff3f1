"""Every cell of the table of engines and features in docs/engines.md."""

import json
import re
import subprocess
import unittest

from server import GRAMMARS, SOURCE, TROUPE, Node, Server

ENGLISH = GRAMMARS / "english.cfg"
TELESCOPE = "I saw a girl with a telescope"
COUNT = ["--format", "count", "--text", TELESCOPE]


def troupe(*arguments, lines=""):
    return subprocess.run([TROUPE, *arguments], input=lines, capture_output=True, text=True)


def documented():
    page = (SOURCE / "docs/engines.md").read_text().split("## Features")[1].split("\n## ")[0]
    header, _, *rows = [[cell.strip(" `") for cell in line.split("|")[1:-1]]
                        for line in page.splitlines() if line.startswith("|")]
    return {row[0]: dict(zip(header[1:], row[1:])) for row in rows}


class Features(unittest.TestCase):
    def test_each_cell_works_or_is_refused_with_a_reason(self):
        pushes = "".join(json.dumps({"op": "push", "word": word}) + "\n"
                         for word in TELESCOPE.split())
        table = documented()
        engines = re.search(r"--engine (\S+)", troupe("parse", "--help").stdout)[1].split("|")
        with Node() as one, Node() as two:
            nodes = ["--nodes", f"{one.address},{two.address}"]
            # The arguments, what they print, and what a refusal says.
            trials = {
                "shuffles": (["parse", GRAMMARS / "kitchen.cfg", "--format", "count", "--text",
                              "grind slice fill_kettle toast boil butter pour"], "^1$", "glrs"),
                "LCFRS": (["parse", GRAMMARS / "crossing.lcfrs", "--format", "count", "--text",
                           "a b a b"], "^1$", "--engine lcfrs"),
                "feature grammars": (["parse", GRAMMARS / "questions.fcfg", "--text",
                                      "who wrote Emma"], r"^\(Q\[SQL=", "no feature grammar"),
                "live": (["live", ENGLISH], '"length":7,"status":"complete","count":"2"', None),
                "filters": (["parse", ENGLISH, *COUNT, "--filter", GRAMMARS / "english.deny"],
                            "^1$", "no one span"),
                "weights": (["parse", SOURCE / "tests/cases/weighted.cfg", "--best",
                             "1", "--text", "a"], r"^\(S \(Heavy (0=)?a\)\)\n\n$", None),
                "cluster": (["parse", ENGLISH, *COUNT, *nodes], "^2$", None),
                "--split agents": (["parse", ENGLISH, *COUNT, *nodes, "--split", "agents"], "^2$",
                                   "divides the network"),
                "--split positions": (["parse", ENGLISH, *COUNT, *nodes, "--split", "positions"],
                                      "^2$", "divides the network"),
                "--tokens all": (["parse", ENGLISH, "--tokens", "all", "--text", "Iran"],
                                 r"^\(S \(NP I\)", "makes a lattice"),
                "--recover": (["parse", ENGLISH, "--recover", "--text", "I ran ?"],
                              r"\(ERROR \?\)", None),
                "patterns and lattices": (["intersect", ENGLISH, "--pattern", "I ?", "--format",
                                           "count"], "^2$", "left to right"),
                "--repair": (["parse", ENGLISH, "--repair", "--format", "json", "--text",
                              "I ran ran"], '"edits":1', None),
                "tables": (["tables", ENGLISH, "--format", "json"], r'"states":\d+', "no table"),
                "--steps": (["parse", ENGLISH, *COUNT, "--steps"], "^2$", "no such trace")}
            self.assertEqual(set(table), {*trials, "service"})
            for feature, (arguments, output, reason) in trials.items():
                self.assertEqual(list(table[feature]), engines)
                for engine, cell in table[feature].items():
                    with self.subTest(feature=feature, engine=engine):
                        run = troupe(*arguments, "--engine", engine, lines=pushes)
                        self.assertEqual(run.returncode == 2, cell == "no", run.stderr)
                        self.assertRegex(*((run.stdout, output) if cell == "yes"
                                           else (run.stderr, reason)))
        for engine in engines:
            self.assertEqual(table["service"][engine], "yes")
            with Server(ENGLISH, "--engine", engine) as server:
                self.assertEqual(server.parse(TELESCOPE)[1]["count"], "2")


if __name__ == "__main__":
    unittest.main()
