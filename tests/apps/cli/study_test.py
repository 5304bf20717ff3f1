"""Sweeps, causes, mappings and calibration, as a user of `troupe simulate` asks for them."""

import csv
import io
import json
import socket
import subprocess
import tomllib
import unittest
import xml.etree.ElementTree as xml

from commands import WithFolder, troupe
from server import SOURCE, TROUPE, Node

ENGLISH = SOURCE / "configs/grammars/english.cfg"
STUDY = [SOURCE / "configs/grammars/study.cfg", SOURCE / "configs/study.txt"]
SENTENCE = [ENGLISH, "--text", "I saw a girl with a telescope in the park"]


def simulated(*arguments):
    run = troupe("simulate", *arguments, "--format", "json")
    assert run.returncode == 0, run.stderr
    rows = [json.loads(line) for line in run.stdout.splitlines()]
    for row in rows:
        row.pop("events_rolled_back", None), row.pop("anti_messages", None)
    return rows


def texts_of(picture):
    return " ".join(node.text or "" for node in xml.parse(picture).iter()
                    if node.tag.endswith("text"))


class Study(WithFolder):
    def assert_simulation_refused(self, message, *options, status=2):
        run = troupe("simulate", *SENTENCE, *options)
        self.assertEqual((run.returncode, run.stdout), (status, ""), options)
        self.assertIn(message, run.stderr)

    def test_a_setting_wins_over_flags_and_the_file(self):
        machine = self.write("m.toml", "processors = 2\nhandle_cost = 3\n")
        found, = simulated(*SENTENCE, "--set", "processors=4", "--machine", machine,
                           "--processors", "8", "--set", "topology='mesh'", "--set", "hop-cost=2")
        self.assertEqual(found.pop("settings"),
                         {"processors": 4, "topology": "mesh", "hop_cost": 2})
        whole = self.write("whole.toml",
                           "processors = 4\nhandle_cost = 3\ntopology = 'mesh'\nhop_cost = 2")
        self.assertEqual([found], simulated(*SENTENCE, "--machine", whole))

    def test_a_sweeps_rows_are_the_totals_of_single_runs(self):
        for options in ([], ["--overlap"]):
            common = [*STUDY, *options, "--set", "bandwidth=0.5"]
            rows = simulated(*common, "--sweep", "processors=1,16", "--sweep", "mapping=rule,block")
            self.assertEqual(
                [(row["processors"], row["mapping"], row["bandwidth"]) for row in rows],
                [(count, name, 0.5) for count in (1, 16) for name in ("rule", "block")])
            pruned = sum(each["work"] for each in simulated(*STUDY, "--prune", "left-corner"))
            for row in rows:
                single = simulated(*common, "--processors", str(row["processors"]), "--set",
                                   f"mapping={row['mapping']}")
                finish = (max if options else sum)(each["finish_time"] for each in single)
                self.assertEqual(row["total_finish_time"], finish)
                self.assertEqual(row["total_work"], sum(each["work"] for each in single))
                for key in ("remote_messages", "queue_wait", "link_wait", "hops"):
                    self.assertEqual(row[key], sum(each[key] for each in single))
                self.assertAlmostEqual(row["speed_up"], row["total_work"] / finish, 5)
                self.assertAlmostEqual(row["absolute_speed_up"], pruned / finish, 5)
                self.assertAlmostEqual(row["efficiency"], pruned / finish / row["processors"], 5)

    def test_rows_with_the_same_costs_have_one_sequential_time(self):
        for axis in ("mapping=round-robin,position", "eliminate_type1=false,true"):
            key, values = axis.split("=")
            alone = [simulated(*STUDY, f"--sweep={key}={value}")[0]["sequential_time"]
                     for value in values.split(",")]
            self.assertNotEqual(*alone)
            rows = simulated(*STUDY, "--sweep=handle_cost=1,2", "--sweep", axis)
            self.assertEqual([row["sequential_time"] for row in rows],
                             [min(alone)] * 2 + [2 * min(alone)] * 2)

    def test_a_sweep_tells_the_shards_and_takes_best_from_the_machine(self):
        machine = self.write("m.toml", "mapping = 'position'\nbest = 1\nunit_seconds = 1e-11\n"
                                       "message_cost = 2_000_000_000")
        pairs = [self.write("p.cfg", "S -> S S [0.5] | 'a' [0.5]"), "--text", "a " * 60]
        plot = self.folder / "p.svg"
        rows = simulated(*pairs, "--machine", machine, "--sweep=shards=1,2")
        self.assertEqual([row["most_shards"] for row in rows], [1, 2])
        self.assertGreater(rows[1]["total_finish_seconds"], 0.02)
        best, = simulated(*pairs, "--set=mapping=position", "--set=shards=1", "--best=1")
        counted, = simulated(*pairs, "--machine", machine, "--set=shards=1", "--set=best=0",
                             "--plot", plot)
        self.assertEqual(rows[0]["total_work"], best["work"])
        self.assertNotEqual(counted["work"], best["work"])
        for text in ("time (ms)", "all trees"):
            self.assertIn(text, texts_of(plot))
        simulated(*SENTENCE, "--sweep=bandwidth=1,0", "--plot", plot)
        self.assertIn("no limit", texts_of(plot))

    def test_a_sweep_as_csv_and_as_a_plot(self):
        plot = self.folder / "p.svg"
        run = troupe("simulate", *SENTENCE, "--machine", self.write("<m>.toml", "hop_cost = 1"),
                     "--sweep", "topology=full,mesh", "--sweep", "processors=2,9,200", "--format",
                     "csv", "--plot", plot)
        rows = list(csv.DictReader(io.StringIO(run.stdout)))
        self.assertEqual([row["topology"] for row in rows], ["full"] * 3 + ["mesh"] * 3)
        self.assertGreater(int(rows[4]["total_finish_time"]), int(rows[1]["total_finish_time"]))
        for text in ("<m>.toml: hop_cost = 1", "efficiency", "topology = mesh", "processors = 9"):
            self.assertIn(text, texts_of(plot))

    def test_a_point_that_meets_a_limit_keeps_its_row(self):
        run = troupe("simulate", *SENTENCE, "--trees", "each", "--max-messages", "170", "--prune",
                     "left-corner", "--sweep", "eliminate_type1=false,true", "--format", "json")
        failed, passed = map(json.loads, run.stdout.splitlines())
        self.assertEqual(run.returncode, 3)
        self.assertIn("limit of 170", failed["failure"])
        self.assertEqual(passed["parsed"], 1)

    def test_bad_settings_are_refused_before_any_run(self):
        many = ",".join(map(str, range(1, 102)))
        self.assert_simulation_refused("10000 points", f"--sweep=processors={many}",
                                       f"--sweep=hop_cost={many}", status=3)
        for message, *options in [
                ('did you mean "processors"', "--sweep=procesors=1,2"),
                ('processors: "x" is not a whole number', "--sweep=processors=1,x"),
                ("swept twice", "--sweep=hop_cost=1", "--sweep=hop-cost=2"),
                ("has no =", "--set=processors"), ("bandwidth", "--set=bandwidth=-1"),
                ("bandwidth", "--set=bandwidth=nan"), ("nor is it a file", "--set=mapping=rules"),
                ("choose one machine", "--sweep=hop_cost=1", "--explain"),
                ("of slowdown needs mapping = position", "--sweep=slowdown=1,2"),
                ("of message_bytes needs a bandwidth", "--sweep=message_bytes=1,2"),
                ("needs another mapping", "--set=mapping=position", "--sweep=type3_cost=1,2"),
                ("or set handle_cost", "--set=unit_seconds=1e-11"),
                ("pack their trees", "--set=mapping=position", "--trees=each")]:
            self.assert_simulation_refused(message, *options)

    def test_the_critical_path_is_the_same_on_any_number_of_processors(self):
        for processors in ("1", "4", "43"):
            found, = simulated(*SENTENCE, "--trees=each", "--processors", processors, "--explain")
            steps = found["critical_steps"]
            self.assertEqual((found["critical_path"], steps[-1]["end"]), (35, 35))
            self.assertEqual(steps[0]["rule"], "manager")
            self.assertIn("S -> NP VP", [step["rule"] for step in steps])
            self.assertEqual(sum(load["work"] for load in found["loads"]), found["work"])

    def test_a_trace_has_a_flow_for_each_message_between_agents(self):
        trace = self.folder / "t.json"
        found, = simulated(*SENTENCE, "--trees", "each", "--processors", "4", "--trace", trace)
        events = json.loads(trace.read_text())["traceEvents"]
        phases = {phase: [each for each in events if each["ph"] == phase] for phase in "Xsf"}
        ids = [[each["id"] for each in phases[phase]] for phase in "sf"]
        self.assertEqual(ids, [list(range(1, found["events_committed"] - found["length"] + 1))] * 2)
        slices = {(each["tid"], each["ts"]) for each in phases["X"]}
        self.assertLessEqual({(each["tid"], each["ts"]) for each in phases["s"] + phases["f"]},
                             slices)

    def test_a_plot_names_its_machine_and_shows_its_processors(self):
        plot = self.folder / "p.svg"
        simulated(*STUDY, "--machine", SOURCE / "configs/machines/mesh.toml", "--plot", plot)
        for text in ("mesh.toml: processors = 64", "R²", "How busy each processor is"):
            self.assertIn(text, texts_of(plot))

    def test_a_mapping_file_places_the_agents(self):
        machine = ["--processors", "5", "--set", "mapping=rule"]
        expected, = simulated(*SENTENCE, *machine)
        listed = troupe("simulate", ENGLISH, *machine, "--list-agents").stdout
        pairs = [line.split()[:2] for line in listed.splitlines()]
        for text in (listed, "\ufeff" + "".join(f'"{agent}";{at}\r\n' for agent, at in pairs),
                     "\n".join(at for _, at in pairs[1:]),
                     "\n".join(f"{int(agent):e} {int(at):e}" for agent, at in pairs[1:]),
                     ",Processor,load,agent\n" + "".join(f"7,{at}.0,9,{agent}\n"
                                                         for agent, at in pairs[1:])):
            self.write("sub/places.txt", text)
            found, = simulated(*SENTENCE, "--machine",
                               self.write("sub/m.toml", "mapping = 'places.txt'"))
            self.assertEqual({**found, "settings": expected["settings"]}, expected)
        places = self.write("places.txt", "NP 1\nmanager 2\n1 3\n* 0")
        listed = troupe("simulate", ENGLISH, f"--set=mapping={places}", "--list-agents").stdout
        for line in ("0 2  # manager", "1 3  # [S] -> NP VP", "2 0  # S -> [NP] VP",
                     " 1  # NP -> NP [PP]"):
            self.assertIn(line, listed)

    def test_a_bad_mapping_file_names_the_line(self):
        for text, message in [("* 0\nNQ 1", 'p.txt:2: "NQ" is no agent'), ("43 0", "last is 42"),
                              ("* 0\n* 1", "p.txt:2: \"*\" already"), ("* 4", "p.txt:1: the proc"),
                              ("0 0\n1", "p.txt:2: expected"), ("NP 1", "agent 0, manager, has no"),
                              ("* 1.5", '"1.5" is not'), ("", "has no processor"),
                              ("agent,note,processor\n*,a b,0", "p.txt:2: expected 3 fields")]:
            self.assert_simulation_refused(message, "--processors=4",
                                           f"--set=mapping={self.write('p.txt', text)}")

    def test_a_calibration_writes_a_machine_that_simulate_reads(self):
        grammar = self.write("sum.cfg", "E -> E '+' E | 'a'")
        sentence = ["--text", "a" + " + a" * 40]
        count = troupe("parse", grammar, *sentence, "--format", "count").stdout.strip()
        addresses = []
        for _ in range(2):
            node = self.enterContext(subprocess.Popen(
                [TROUPE, "node", "--listen", "127.0.0.1:0", "--threads", "1"],
                stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True))
            self.addCleanup(node.terminate)
            addresses.append(node.stdout.readline().split()[-1])
        for options in (["--threads", "2"], ["--nodes", ",".join(addresses)]):
            machine = self.folder / "m.toml"
            run = troupe("calibrate", grammar, *sentence, "--text", "a a", *options,
                         "--output", machine)
            self.assertEqual(run.returncode, 0, run.stderr)
            self.assertIn("<text>:2: this sentence has no parse", run.stderr)
            keys = tomllib.loads(machine.read_text())
            self.assertEqual((keys["processors"], keys["mapping"], "bandwidth" in keys),
                             (2, "position", "--nodes" in options))
            found, = simulated(grammar, *sentence, "--machine", machine)
            self.assertEqual(found["count"], count)
            self.assertAlmostEqual(
                found["finish_time"] * keys["unit_seconds"] / found["finish_seconds"], 1, 4)
        run = troupe("calibrate", grammar, "--text", "a a")
        self.assertEqual((run.returncode, run.stdout), (2, ""))
        self.assertIn("needs a sentence that has a parse", run.stderr)

    def test_a_calibration_needs_all_of_its_nodes(self):
        grammar = self.write("sum.cfg", "E -> E '+' E | 'a'")
        machine = self.folder / "m.toml"
        with Node() as node, socket.socket() as deaf:
            deaf.bind(("127.0.0.1", 0))
            down = "127.0.0.1:%d" % deaf.getsockname()[1]
            run = troupe("calibrate", grammar, "--text", "a" + " + a" * 40, "--output", machine,
                         "--nodes", f"{node.address},{down}")
        self.assertEqual((run.returncode, machine.exists()), (3, False), run.stderr)
        self.assertEqual(run.stderr.count(f"node {down} cannot be reached"), 1)
        self.assertIn(f"node {down} is lost", run.stderr)

    def test_a_calibration_overwrites_no_file_of_tls(self):
        path = self.write("secret", "kept")
        for flag in ["--cert", "--key", "--ca"]:
            run = troupe("calibrate", *SENTENCE, flag, path, "--output", path)
            self.assertIn("uses this file for something else", run.stderr)
            self.assertEqual((run.returncode, path.read_text()), (2, "kept"))


if __name__ == "__main__":
    unittest.main()
