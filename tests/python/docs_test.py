"""The Python examples of the README and the docs do what they show."""

import doctest
import os
import re
import subprocess
import sys

import pytest

from conftest import PROGRAM, SOURCE
from manual import shown


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (SOURCE / page).read_text(), re.M | re.S)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/nltk.md"])
def test_examples(page, monkeypatch):
    monkeypatch.chdir(SOURCE)
    text = "\n".join(blocks(page, "pycon"))
    examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted > 0 and failed == 0


def test_the_tutorial(tmp_path):
    """Each file is written where the page shows it, and the commands after it are run."""
    _, *steps = re.split(r"<!-- file (\S+) -->\n```\w*\n(.*?)```",
                         (SOURCE / "docs/tutorial.md").read_text(), flags=re.S)
    assert len(steps) == 12
    folders = [str(PROGRAM.parent), os.path.dirname(sys.executable), os.environ["PATH"]]
    for name, content, text in zip(*[iter(steps)] * 3):
        (tmp_path / name).write_text(content)
        for command, output in shown(text):
            found = subprocess.run(["bash", "-c", command], cwd=tmp_path, text=True,
                                   env={**os.environ, "PATH": ":".join(folders)},
                                   stdout=subprocess.PIPE, stderr=subprocess.STDOUT).stdout
            assert found.rstrip() == output.rstrip()


def test_the_dask_script(tmp_path):
    script, = blocks("docs/python.md", "python")
    (tmp_path / "corpus.py").write_text(script)
    (tmp_path / "configs").symlink_to(SOURCE / "configs")
    found = subprocess.check_output([sys.executable, "corpus.py"], cwd=tmp_path, timeout=240)
    counts = subprocess.run([PROGRAM, "parse", "configs/grammars/study.cfg", "configs/study.txt",
                             "--format", "count"], cwd=SOURCE, stdout=subprocess.PIPE).stdout
    assert int(found) == max(map(int, counts.split()))
