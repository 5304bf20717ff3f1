"""Nodes that come back take work again, and certificates are named when they expire."""

import contextlib
import json
import subprocess
import tempfile
import unittest
from pathlib import Path

from server import GRAMMARS, SOURCE, TROUPE, Node, fixed_address

ENGLISH = GRAMMARS / "english.cfg"
TELESCOPE = "I saw a girl with a telescope"


class Client(contextlib.AbstractContextManager):
    def __init__(self, command, *options):
        self.process = subprocess.Popen([TROUPE, command, ENGLISH, "--stats", *options], text=True,
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                        stderr=subprocess.PIPE)

    def send(self, line):
        print(line, file=self.process.stdin, flush=True)

    def receive(self):
        return self.process.stdout.readline()

    def next_warning(self):
        return self.process.stderr.readline()

    def finish(self):
        """The nodes' figures."""
        return json.loads(self.process.communicate()[1].splitlines()[-1])["nodes"]

    def __exit__(self, *details):
        self.process.kill()
        self.process.__exit__(*details)


class Returns(unittest.TestCase):
    def test_a_node_that_was_down_at_the_start_takes_over(self):
        for split in ["sentences", "agents", "positions"]:
            late = fixed_address()
            with Node() as first, Client("parse", "--format", "count", "--split", split,
                                         "--nodes", f"{first.address},{late}") as client:
                self.assertIn(f"{late} cannot be reached", client.next_warning())
                with Node(listen=late):
                    self.assertEqual(client.next_warning(),
                                     f"note: node {late} has answered, and takes work\n")
                    first.process.terminate()
                    self.assertIn(f"{first.address} is dropped", client.next_warning())
                    first.process.wait()
                    client.send(TELESCOPE)
                    self.assertEqual(client.receive(), "2\n")
                    self.assertEqual([(node["lost"], node["losses"], node["sentences"])
                                      for node in client.finish()], [(True, 1, 0), (False, 1, 1)])

    def test_a_session_waits_for_its_only_node(self):
        address = fixed_address()
        with Client("live", "--nodes", address, "--node-wait", "100") as client:
            for length, word in enumerate(TELESCOPE.split()[:4], 1):
                client.send(json.dumps({"op": "push", "word": word}))
                with Node(listen=address):
                    reply = json.loads(client.receive())
                    self.assertEqual(reply["length"], length)
            self.assertEqual(reply["count"], "1")


class Certificates(unittest.TestCase):
    def test_an_expired_certificate_is_named_on_both_sides(self):
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            subprocess.run([SOURCE / "scripts/certificates", folder, "good", "old"], check=True)
            subprocess.run("openssl req -new -key old.key -subj /CN=old | "
                           "openssl x509 -req -days -1 -CA ca.pem -CAkey ca.key -out old.pem",
                           shell=True, cwd=folder, check=True)

            def files(name):
                return ["--cert", folder / f"{name}.pem", "--key", folder / f"{name}.key",
                        "--ca", folder / "ca.pem"]

            def parse(node, name):
                return subprocess.run([TROUPE, "parse", ENGLISH, "--text", "I ran", "--nodes",
                                       node.address, *files(name)], capture_output=True, text=True)

            with Node(*files("good")) as good, Node(*files("old"), stderr=subprocess.PIPE) as old:
                with old.process.stderr:
                    self.assertRegex(old.process.stderr.readline(),
                                     r"warning: the certificate .*old.pem expired on 20\d\d-")
                self.assertEqual(parse(good, "good").stderr, "")
                for result, cause in [(parse(old, "good"), "since its certificate expired on"),
                                      (parse(good, "old"), "old.pem expired on")]:
                    self.assertEqual(result.returncode, 3)
                    self.assertRegex(result.stderr, f"cannot be reached: TLS fails, .*{cause}")


if __name__ == "__main__":
    unittest.main()
