"""Parses with an installed wheel, and prints the libraries that it has taken from the system."""

import pickle
import re
import ssl
import sys
from pathlib import Path


def libraries():
    return set(re.findall(r" (/.*\.so.*)", Path("/proc/self/maps").read_text()))


before = libraries()
import troupe  # noqa: E402

parser = pickle.loads(pickle.dumps(troupe.Parser(troupe.Grammar.load(sys.argv[1]))))
with troupe.Node() as node, troupe.Parser(parser.grammar, nodes=[node.address]) as remote:
    print(*(own.parse("I saw a girl with a telescope").count for own in (parser, remote)))
package = Path(troupe.__file__).parent
assert package.is_relative_to(sys.prefix) and ssl.create_default_context()
assert (package / "py.typed").exists() and (package / "_core.pyi").exists()
print(*sorted(Path(path).name for path in libraries() - before if not path.startswith(str(package))
              and not re.search(r"/lib(stdc\+\+|gcc_s|pthread|z)\.so|/lib-dynload/", path)))
