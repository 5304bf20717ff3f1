"""The simulator, sweeps and calibration."""

import dataclasses
import json
import pickle
import subprocess

import pytest

import troupe
from conftest import GRAMMARS, PROGRAM, SOURCE

AMBIGUOUS = "I saw a girl with a telescope"
MESH = SOURCE / "configs/machines/mesh.toml"


def from_the_program(*options):
    return [json.loads(line) for line in subprocess.check_output(
        [PROGRAM, "simulate", GRAMMARS / "english.cfg", "--text", AMBIGUOUS, "--machine", MESH,
         "--format", "json", *options]).splitlines()]


def test_the_simulator_agrees_with_the_program(english):
    expected, = from_the_program("--trees", "each", "--explain", "--set", "bandwidth=0.5")
    machine = dataclasses.replace(troupe.Machine.load(MESH), bandwidth=0.5)
    with troupe.Simulator(english.grammar, machine, each_tree=True, explain=True) as simulator:
        done = simulator.run([AMBIGUOUS])
    timing, = done.sentences
    for key in ("tree_times", "finish_time", "work", "critical_path", "link_wait", "hops"):
        assert getattr(timing, key) == expected[key]
    assert [dataclasses.asdict(load) for load in done.loads] == expected["loads"]
    assert [step.rule for step in timing.critical_steps] == [
        step["rule"] for step in expected["critical_steps"]]
    assert pickle.loads(pickle.dumps(timing)) == timing


def test_simulated_rounds_and_edits():
    grammar = troupe.Grammar.from_text("S -> A B\nA -> 'a'\nB -> 'b'")
    simulator = troupe.Simulator(grammar, trace=True)
    assert simulator.time("a b").first_tree_time == 11
    both = simulator.run(["a b", ["a", "é"]])
    assert both.total.work == sum(timing.work for timing in both.sentences)
    assert (both.sentences[1].error.start, both.sentences[1].error.end) == (2, 3)
    simulator.edit(("push", "a"), ("put", 1, "b"))
    assert simulator.edit(("pop",)).total.cancellations > 0
    assert json.loads(simulator.trace())["traceEvents"]
    with pytest.raises(ValueError, match="no edit"):
        simulator.edit(("push",))
    slow = troupe.Machine(handle_cost=2, message_cost=2, processors=100)
    assert troupe.Simulator(grammar, slow).time("a b").first_tree_time == 22


def test_a_machine_goes_through_its_file(tmp_path):
    places = tmp_path / 'my "places".txt'
    places.write_text("* 0")
    machine = troupe.Machine(mapping=str(places), handle_cost=3, manager_cost=1, bandwidth=0.25,
                             eliminate_type1=True, unit_seconds=1e-9)
    (tmp_path / "m.toml").write_text(machine.to_toml())
    assert troupe.Machine.load(tmp_path / "m.toml") == machine
    with pytest.raises(troupe.InputError, match="topology"):
        troupe.Machine(topology="ring").to_toml()


def test_a_sweep_agrees_with_the_program(english):
    expected = from_the_program("--sweep", "processors=1,9", "--sweep", "mapping=rule,position")
    found = troupe.sweep(english.grammar, [AMBIGUOUS],
                         {"processors": range(1, 10, 8), "mapping": ["rule", "position"]},
                         troupe.Machine.load(MESH))
    for row, printed in zip(found, expected, strict=True):
        assert row.settings.items() <= printed["settings"].items()
        for key in ("total_finish_time", "total_work", "queue_wait", "absolute_speed_up"):
            assert getattr(row, key) == pytest.approx(printed[key], abs=1e-6)
    assert "mapping = position" in found._repr_svg_()
    with pytest.raises(TypeError):
        troupe.sweep(english.grammar, [AMBIGUOUS], {"mapping": "rule"})


def test_a_calibrated_machine_predicts_what_it_was_measured_on():
    grammar = troupe.Grammar.from_text("S -> S S | 'a'")
    with pytest.warns(troupe.InputWarning, match="too little to measure"):
        found = troupe.calibrate(grammar, ["a " * 8], threads=1)
    timing = troupe.Simulator(grammar, found.machine).time("a " * 8)
    assert timing.count == 429
    assert timing.finish_time * found.machine.unit_seconds == pytest.approx(found.predicted[1])
    assert found.predicted == pytest.approx(found.measured, rel=0.01)
