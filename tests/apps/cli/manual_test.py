"""The README and the docs: their commands print what they show, and their links lead somewhere."""

import os
import re
import subprocess
import unittest

from manual import shown
from server import SOURCE, TROUPE, Server

PAGES = [SOURCE / "README.md", *sorted((SOURCE / "docs").glob("*.md"))]


def anchors(page):
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")
            for title in re.findall(r"^#+ (.*)", page.read_text(), re.M)}


class Manual(unittest.TestCase):
    def test_commands_print_what_is_shown(self):
        self.assertEqual(next(shown(PAGES[0].read_text()))[0].split()[0], "scripts/run")
        env = {**os.environ, "PATH": f"{TROUPE.parent}:{os.environ['PATH']}"}
        with Server("english.cfg") as server:
            for command, output in [pair for page in PAGES for pair in shown(page.read_text())
                                    if page.name != "tutorial.md"]:  # tests/python runs that
                if TROUPE != SOURCE / "build/troupe":
                    command = command.replace("scripts/run", "troupe")
                with self.subTest(command):
                    found = subprocess.run(
                        ["bash", "-c", command.replace("127.0.0.1:8080", server.address)],
                        cwd=SOURCE, env=env, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                        stderr=subprocess.STDOUT, text=True).stdout
                    self.assertEqual(found.rstrip(), output.rstrip())

    def test_links(self):
        for page in PAGES:
            prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.S)
            for path, anchor in re.findall(r"\]\((?!https:)([^#)]*)#?([^)]*)\)", prose):
                target = page.parent / path if path else page
                self.assertTrue(target.exists() and (not anchor or anchor in anchors(target)),
                                f"{page.name}: {path}#{anchor}")


if __name__ == "__main__":
    unittest.main()
