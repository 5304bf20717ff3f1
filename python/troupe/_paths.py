"""The paths of files that the library reads."""

import errno
import os

from troupe._errors import MissingFileError

Path = str | os.PathLike[str]


def existing(path: Path) -> bytes:
    """The path as the library takes it. Raises `MissingFileError` if nothing is there."""
    name = os.fsencode(path)
    if name != b"-" and not os.path.exists(name):
        raise MissingFileError(errno.ENOENT, os.strerror(errno.ENOENT), os.fspath(path))
    return name
