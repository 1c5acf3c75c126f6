"""Machine code on disk: a file for each fingerprint, with a checksum, written whole or not at all."""

import hashlib
import json
import os
from pathlib import Path

from fpi_topics.atomic import temporary_beside
from fpi_topics.runtime.machine_code.calling import Code

# Kept in the place of code that needs Numba, so that no later run compiles it only to find that out.
NO_CODE = Code(b"", "", None, [])


class DamagedError(Exception):
    """A file of the cache is not as it was written."""


def places(source: Path, name: str) -> list[Path]:
    """Where the file ``name`` for a kernel in the file ``source`` may lie, in order of preference."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "fpi_topics", name)]
    personal = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "fpi_topics", name)
    return [source.parent / "__pycache__" / name, *[personal] * personal.is_absolute()]


def read(paths: list[Path]) -> Code | None:
    """The first sound one of these files, or None if there is no file."""
    damaged = None
    for path in paths:
        try:
            checksum, _, content = path.read_bytes().partition(b"\n")
        except OSError:
            continue
        if checksum == _checksum(path, content):
            header, _, binary = content.partition(b"\n")
            return Code(binary, *json.loads(header))
        damaged = path
    if damaged:
        raise DamagedError(damaged)
    return None


def write(paths: list[Path], code: Code) -> None:
    """Write to the first of these places that allows it."""
    content = json.dumps(code[1:]).encode() + b"\n" + code.binary
    for path in paths:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with temporary_beside(path) as temporary:
                temporary.write_bytes(_checksum(path, content) + b"\n" + content)
                temporary.replace(path)
            return
        except OSError:
            if path is paths[-1]:
                raise


def _checksum(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(os.fsencode(path.name) + content).hexdigest().encode()
