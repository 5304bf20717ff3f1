"""Builds the Python module with CMake, and gives the wheel the libraries that it needs.

TROUPE_BUILD_DIR names a configured CMake folder to build in, in place of a new one. CMAKE_ARGS has
more options for a new one.
"""

import hashlib
import importlib.util
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
# Every Linux has these, and a second copy in one process would do harm.
SYSTEM_LIBRARIES = re.compile(r"(ld-linux.*|lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+|z))\.so")
ADVICE = "On Debian 12, `scripts/package --prepare` installs all that the wheel needs."


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def build_extension(folder: Path) -> None:
    if "TROUPE_BUILD_DIR" not in os.environ:
        options = ["-DTROUPE_PYTHON=ON", "-DTROUPE_PROGRAM=OFF", "-DTROUPE_TESTS=OFF",
                   f"-DPython_EXECUTABLE={sys.executable}"]
        # A newer Python needs a newer pybind11 than the system may have.
        if (pybind11 := importlib.util.find_spec("pybind11")) and pybind11.origin:
            options.append(f"-DCMAKE_PREFIX_PATH={Path(pybind11.origin).parent}")
        options += shlex.split(os.environ.get("CMAKE_ARGS", ""))
        if subprocess.call(["cmake", "-S", str(ROOT), "-B", str(folder), "--fresh", *options]) != 0:
            raise SystemExit(f"CMake lacks something. {ADVICE}")
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(len(os.sched_getaffinity(0))))
    subprocess.check_call(["cmake", "--build", str(folder), "-t", "troupe_python", "-j", jobs])


def copy_licence(library: Path, folder: Path) -> None:
    """Of a library that a Debian package has installed."""
    if shutil.which("dpkg-query"):
        owner = subprocess.run(["dpkg-query", "--search", f"*/{library.resolve().name}"],
                               capture_output=True, text=True).stdout.split(":")[0]
        if owner and (text := Path("/usr/share/doc", owner, "copyright")).exists():
            shutil.copyfile(text, folder / f"{owner}.copyright")


def bundle_libraries(built: Path, extension: Path) -> None:
    """Each copy gets a name of its own, so Python's `ssl` and other modules keep their versions."""
    needed = {name: Path(path) for name, path
              in re.findall(r"^\s*(\S+) => (/.*) \(0x", output_of("ldd", built), re.MULTILINE)
              if not SYSTEM_LIBRARIES.match(name)}
    digests = {name: hashlib.sha256(path.read_bytes()).hexdigest() for name, path in needed.items()}
    names = {name: name.replace(".so", f"-{digest[:8]}.so", 1) for name, digest in digests.items()}
    folder = extension.parent / "_libraries"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)

    def copy(source: Path, target: Path, search_path: str) -> None:
        shutil.copyfile(source, target)
        output_of("strip", "--strip-unneeded", target)
        output_of("patchelf", "--set-soname", target.name, target)
        output_of("patchelf", "--set-rpath", search_path, target)
        for old in names.keys() & output_of("patchelf", "--print-needed", target).split():
            output_of("patchelf", "--replace-needed", old, names[old], target)

    copy(built, extension, f"$ORIGIN/{folder.name}")
    for name, path in needed.items():
        copy(path, folder / names[name], "$ORIGIN")
        if not name.startswith("libtroupe"):
            copy_licence(path, folder)


class BuildWithCMake(build_ext):
    def run(self) -> None:
        if self.inplace:
            raise SystemExit("There is no editable install; scripts/python runs from a checkout.")
        if missing := [tool for tool in ("cmake", "patchelf", "strip") if not shutil.which(tool)]:
            raise SystemExit(f"The build needs {' and '.join(missing)}. {ADVICE}")
        folder = Path(os.environ.get("TROUPE_BUILD_DIR", self.build_temp)).resolve()
        build_extension(folder)
        extension = Path(self.get_ext_fullpath("troupe._core"))
        bundle_libraries(folder / "python/troupe" / extension.name, extension)


setup(version=re.findall(r"troupe VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
      ext_modules=[Extension("troupe._core", [])], cmdclass={"build_ext": BuildWithCMake},
      options={"build": {"build_base": "build-wheel"}})
