"""Write a file completely or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from fpi_topics.errors import InputError


def check_writable(path: str | os.PathLike[str], inputs: Iterable[str] = ()) -> Path:
    """Refuse a destination that cannot be written or is one of ``inputs``, before any work is done for it."""
    target = Path(path)
    if target.is_file() and any(os.path.exists(source) and target.samefile(source) for source in inputs):
        raise InputError(f"Cannot write {target}: it is an input of this command. Give another name.")
    if target.is_dir():
        raise InputError(f"Cannot write {target}: it is a folder. Give a file name.")
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {target}: the folder {target.parent} does not exist.")
    return target


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path that replaces ``path`` once the block ends without an error.

    After an error, Ctrl-C or a kill, an earlier file at ``path`` is intact.
    """
    target = check_writable(path)
    if target.exists() and not target.is_file():
        # A pipe or a device such as /dev/stdout must be written to, never replaced.
        yield target
        return
    target = target.resolve()
    temporary = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")
    try:
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)
