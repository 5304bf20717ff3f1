"""What the module's tests share. Run them with `scripts/python -m pytest tests/python`."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import troupe

SOURCE = Path(__file__).resolve().parents[2]
GRAMMARS = SOURCE / "configs/grammars"
PROGRAM = Path(troupe.__file__).parents[2] / "troupe"
os.environ["no_proxy"] = "*"


def parser_of(rules, **options):
    """For the name of one of the example grammars, or for a grammar's text."""
    grammar = (troupe.Grammar.from_text(rules) if "->" in rules
               else troupe.Grammar.load(GRAMMARS / rules))
    return troupe.Parser(grammar, **{"threads": 2, **options})


def run_script(code, *options):
    """Its output. It must end by itself, with the status 0 and nothing on standard error."""
    ended = subprocess.run([sys.executable, *options, "-c", textwrap.dedent(code)], cwd=SOURCE,
                           stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=240)
    assert (ended.returncode, ended.stderr) == (0, "")
    return ended.stdout


@pytest.fixture(scope="session")
def english():
    return parser_of("english.cfg")


@pytest.fixture
def data():
    if "TROUPE_DATA" not in os.environ:
        pytest.skip("TROUPE_DATA is not set")
    return Path(os.environ["TROUPE_DATA"])
