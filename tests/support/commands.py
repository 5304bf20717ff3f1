"""Runs the program on files that a test writes. CTest sets BUILD."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

from server import TROUPE

DATA = Path(os.environ.get("TROUPE_DATA", ""))
needs_data = unittest.skipUnless("TROUPE_DATA" in os.environ, "TROUPE_DATA is not set")
# More makes the random tests longer.
SCALE = int(os.environ.get("TROUPE_SCALE", "1"))


def troupe(*arguments, given=b""):
    result = subprocess.run([TROUPE, *arguments], capture_output=True, input=given, timeout=500)
    return subprocess.CompletedProcess(result.args, result.returncode, result.stdout.decode(),
                                       result.stderr.decode())


def results(grammar, texts, *options):
    """The JSON object of each text."""
    found = []
    for first in range(0, len(texts), 500):
        run = troupe("parse", grammar, "--format", "json", *options,
                     *(f"--text={text}" for text in texts[first:first + 500]))
        assert run.returncode in (0, 1), run.stderr[-2000:]
        found += map(json.loads, run.stdout.split("\n")[:-1])
    assert len(found) == len(texts)
    return found


class WithFolder(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    def assert_refused(self, name, text, message):
        run = troupe("check", self.write(name, text))
        self.assertIn(run.returncode, (2, 3), text)
        self.assertIn(message, run.stderr)
