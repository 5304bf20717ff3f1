"""The program prints what the last release printed, and ends with the same status.

commands.txt has each command after `$ `, and then its output, its messages and its status, as the
program of commit 980b5e4 gave them. They run in configs/grammars/.
"""

import os
import re
import subprocess
import unittest
from pathlib import Path

from server import SOURCE, TROUPE

# Some refusals list what the program can do. These are today's lists, each with the release's.
LISTS = {
    ", and also edit, complete, goals, deviations and refusals": "",
    "--engine glr, lstar and glrs;": "--engine glr and lstar;",
    "no grammar with arguments": "no grammar with shuffles or arguments",
}


def transcript(command, folder):
    """What `command` shows with the program in `folder`."""
    result = subprocess.run(["bash", "-c", command], cwd=SOURCE / "configs/grammars", text=True,
                            env={**os.environ, "PATH": f"{folder}:{os.environ['PATH']}"},
                            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                            stderr=subprocess.STDOUT, timeout=60)
    output = result.stdout
    for today, released in LISTS.items():
        output = output.replace(today, released)
    return f"{output}[status {result.returncode}]\n"


def without_added_keys(text):
    """The simulator's JSON has four more than the release's had."""
    return re.sub(r',"queue_wait":\d+,"link_wait":\d+,"remote_messages":\d+,"hops":\d+', "", text)


def rounded(text):
    """The last digits of a sum of weights depend on the order in which it is added up."""
    return re.sub(r"\d\.\d{13,}", lambda number: f"{float(number[0]):.12f}", text)


def comparable(command, text):
    """GLR-S counts its actions, and their number is a measure of its work, not a result."""
    if "live kitchen.cfg" in command:
        text = re.sub(r'(messages":)[1-9]\d*', r"\1N", text)
    return rounded(without_added_keys(text))


class Release(unittest.TestCase):
    def test_commands_print_the_same(self):
        entries = re.split(r"^\$ ", Path(__file__).with_name("commands.txt").read_text(),
                           flags=re.M)[1:]
        self.assertGreater(len(entries), 40)
        self.maxDiff = None
        for entry in entries:
            command, expected = entry.split("\n", 1)
            with self.subTest(command):
                self.assertEqual(comparable(command, transcript(command, TROUPE.parent)),
                                 comparable(command, expected))


if __name__ == "__main__":
    unittest.main()
