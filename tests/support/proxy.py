"""A real nginx on loopback, configured with the manual's recipe for a reverse proxy."""

import contextlib
import os
import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from server import SOURCE, TOOLS, fixed_address

NGINX = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin:{TOOLS}")


class Nginx(contextlib.AbstractContextManager):
    """It serves `server` as https://parser.example:PORT/troupe/, `without` a part of the recipe."""

    def __init__(self, server, without=""):
        self.folder = folder = Path(tempfile.mkdtemp())
        self.certificate = folder / "parser.pem"
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                        "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=parser.example",
                        "-keyout", folder / "parser.key", "-out", self.certificate],
                       check=True, capture_output=True)
        self.address = fixed_address()
        self.port = int(self.address.split(":")[1])
        recipe = re.search(r"```nginx\n(.*?)```", (SOURCE / "docs/service.md").read_text(), re.S)[1]
        for old, new in [("443", self.address), ("127.0.0.1:8080", server.address),
                         ("/etc/ssl", str(folder)), (without, "")]:
            assert old in recipe, old
            recipe = recipe.replace(old, new, 1 if old == "443" else -1)
        paths = "".join(f"{kind}_temp_path {folder};"
                        for kind in ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"])
        (folder / "conf").write_text(
            f"daemon off; master_process off; pid {folder}/pid; error_log stderr crit; events {{}}"
            f"http {{ access_log off; {paths} {recipe} }}")
        self.process = subprocess.Popen(
            [NGINX, "-e", "stderr", "-p", folder, "-c", folder / "conf"])
        while not (folder / "pid").exists():
            assert self.process.poll() is None
            time.sleep(0.01)

    def __exit__(self, *details):
        self.process.terminate()
        self.process.wait()
        shutil.rmtree(self.folder)
