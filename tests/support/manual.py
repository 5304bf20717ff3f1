"""Reads the commands that a page of the manual shows."""

import re


def shown(text):
    """Each command that the text shows with output, and that output."""
    for block in re.findall(r"^```console\n(.*?)^```", text, re.M | re.S):
        for part in re.split(r"^\$ ", block, flags=re.M)[1:]:
            command, output = re.fullmatch(r"((?:[^\n]*[\\|]\n)*[^\n]*)\n(.*)", part, re.S).groups()
            if output and not output.startswith("listening on"):
                yield command, output
