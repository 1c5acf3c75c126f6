"""Zip archives. A member has the path that it would have in a folder, but is never written to disk."""

import os
import re
import stat
from collections.abc import Generator, Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import IO
from zipfile import BadZipFile, ZipFile, ZipInfo

from fpi_topics.corpus.limits import Allowance, check_expansion
from fpi_topics.corpus.readers.streams import Stream, open_stream, plain_name
from fpi_topics.errors import InputError

# Office and OpenDocument files are archives too, and are known by the name of their first member.
_OF_A_DOCUMENT = re.compile(
    rb"\[Content_Types\]|(_rels|docProps|xl|word|ppt|customXml|META-INF|Configurations2)/|mimetype"
)
_DOCUMENT_SUFFIXES = (".xlsx", ".xlsm", ".docx", ".ods")
_NAME_OFFSET, _ENCRYPTED, _UTF8_NAME = 30, 0x1, 0x800


@dataclass(frozen=True)
class Member:
    """A file in an archive, which is on disk or, if it came through a pipe, in memory."""

    archive: Path | IO[bytes]
    info: ZipInfo


def is_archive(path: Path, head: bytes | None = None) -> bool:
    """Whether a file is a zip archive of other files. Without its ``head``, a pipe is not looked at."""
    if head is None:
        if not (path.is_file() and os.access(path, os.R_OK)):
            return False
        with path.open("rb") as file:
            head = file.read(100)
    suffix = plain_name(path).suffix.lower()
    if not head.startswith((b"PK\x03\x04", b"PK\x05\x06")) or suffix in _DOCUMENT_SUFFIXES:
        return False
    return suffix == ".zip" or not _OF_A_DOCUMENT.match(head, _NAME_OFFSET)


def list_members(path: Path, content: IO[bytes] | None = None) -> dict[Path, Member]:
    """The files in an archive, once the sizes that it declares have passed. zipfile keeps to those sizes."""
    with _open_zip(content or path, path) as archive:
        infos = [info for info in archive.infolist() if not stat.S_ISLNK(info.external_attr >> 16)]
    size = content.seek(0, os.SEEK_END) if content else path.stat().st_size
    check_expansion(size, sum(info.file_size for info in infos), str(path))
    members: dict[Path, Member] = {}
    for number, info in enumerate(infos):
        name = _name(info)
        parts = [part for part in name.split("/") if part not in ("", ".", "..")]
        if parts and not name.endswith("/"):
            inner = path.joinpath(*parts)
            # An archive may hold two files of one name.
            inner = inner.with_stem(f"{inner.stem} ({number})") if inner in members else inner
            members[inner] = Member(content or path, info)
    return members


def open_streams(paths: Iterable[Path], members: Mapping[Path, Member]) -> Generator[Stream, None, None]:
    """The files of one input, on disk or in archives. Each is open until the next is asked for."""
    allowance, source = Allowance(), None
    with ExitStack() as stack:
        for path in paths:
            content = None
            if member := members.get(path):
                if member.archive != source:
                    stack.close()
                    source, archive = member.archive, stack.enter_context(_open_zip(member.archive, path))
                content = _open_member(archive, member.info, path), member.info.compress_size
            with open_stream(path, allowance, content) as stream:
                if member:
                    stream.check_expansion(member.info.compress_size, member.info.file_size)
                yield stream


def _open_zip(source: Path | IO[bytes], path: Path) -> ZipFile:
    try:
        return ZipFile(source)
    except (BadZipFile, OSError, ValueError, NotImplementedError) as error:
        raise InputError(
            f"Cannot read the zip archive {path} ({error}). It may be cut short: copy or download it again."
        ) from error


def _open_member(archive: ZipFile, info: ZipInfo, path: Path) -> IO[bytes]:
    if info.flag_bits & _ENCRYPTED:
        raise InputError(f"{path} has a password. Unpack the archive and give the folder.")
    try:
        return archive.open(info)
    except (BadZipFile, OSError, ValueError, NotImplementedError) as error:
        raise InputError(f"Cannot read {path} ({error}). Unpack the archive and give the folder.") from error


def _name(info: ZipInfo) -> str:
    """macOS writes names in UTF-8 without saying so, and some Windows programs write backslashes."""
    name = info.filename.replace("\\", "/")
    try:
        return name if info.flag_bits & _UTF8_NAME else name.encode("cp437").decode("utf-8")
    except UnicodeError:
        return name
