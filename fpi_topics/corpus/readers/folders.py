"""Which files a folder, a pattern or a list of paths stands for, and in what order."""

import difflib
import fnmatch
import glob
import logging
import os
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from fpi_topics.corpus.documents import list_names
from fpi_topics.corpus.readers.archives import Member, is_archive, list_members, open_streams
from fpi_topics.corpus.readers.decoding import Decoder
from fpi_topics.corpus.readers.detection import EXPORTS, export_format, format_by_name, named_format
from fpi_topics.corpus.readers.formats.base import Format, OpenFile
from fpi_topics.corpus.readers.formats.lines import LINES
from fpi_topics.corpus.readers.formats.paragraphs import PARAGRAPHS
from fpi_topics.corpus.readers.formats.text import TEXT
from fpi_topics.corpus.readers.formats.whatsapp import WHATSAPP
from fpi_topics.corpus.readers.options import Options, flag
from fpi_topics.corpus.readers.streams import STANDARD_INPUT, plain_name
from fpi_topics.errors import InputError, TopicWarning

logger = logging.getLogger(__name__)

_LEFT_BY_PROGRAMS = re.compile(
    r"\.|~\$|(thumbs\.db|desktop\.ini|__macosx|__pycache__|_success|table_of_contents)$|.*~$", re.I
)
_NOT_DOCUMENTS = re.compile(
    r"\.(png|jpe?g|gif|bmp|tiff?|webp|heic|ico|svg|eps|mp[34]|wav|mov|avi|css|js|exe|lnk|pkl|np[yz]|fpi|crc"
    r"|opus|ogg|m4a|aac|amr|3gp|mkv|webm|msf|plist)"
)
_UNREAD_DOCUMENTS = re.compile(r"\.(doc|rtf|od[tp]|pages|epub|pptx?|msg|zip|tar|tgz|7z|rar|zst)")
_ABOUT_THE_FOLDER = re.compile(r"(readme|licen[cs]e|copying)(\.\w+)?", re.I)
_DIGITS = re.compile(r"[0-9]+")
# A note names this many skipped files.
FILES_LISTED = 5
# Nobody keeps this many notes beside a table.
MANY_DOCUMENTS = 20
# So many files are looked into for exports that are named like plain text. If one is, all are looked into.
FILES_PROBED = 100


@dataclass
class Listing:
    """The files of an input. ``root`` is what their ids are relative to, or None for a single file."""

    paths: list[Path]
    root: Path | None = None
    are_documents: bool = False
    skipped: list[Path] = field(default_factory=list)
    members: dict[Path, Member] = field(default_factory=dict)  # the files that are inside archives
    _prefixes: dict[str, str] = field(default_factory=dict)

    def on_disk(self, path: Path) -> Path:
        """The file that is opened to read a path: itself, or its archive."""
        archive = self.members[path].archive if path in self.members else path
        return archive if isinstance(archive, Path) else path

    def size(self, path: Path) -> int:
        """The bytes of a file, as it is on disk or would be if its archive were unpacked."""
        if path in self.members:
            return self.members[path].info.file_size
        return path.stat().st_size if path.exists() else 0

    def relative(self, path: Path) -> str:
        """A file's id: the same on every system, and writable even if the name is not valid UTF-8."""
        folder, name = os.path.split(path)
        if folder not in self._prefixes:
            relative = os.path.relpath(folder or ".", self.root).replace(os.sep, "/")
            self._prefixes[folder] = "" if relative == "." else relative + "/"
        return os.fsencode(self._prefixes[folder] + name).decode("utf-8", "backslashreplace")

    def report_skipped(self) -> None:
        """Note the files that were passed over, and warn of those that may well hold documents."""
        unread = [path for path in self.skipped if _UNREAD_DOCUMENTS.fullmatch(_suffix(path))]
        if others := sorted(set(self.skipped) - set(unread)):
            logger.info(
                "Skipping what is not a document: %s.", list_names(map(self.relative, others), FILES_LISTED)
            )
        if unread:
            warnings.warn(
                f"Skipping {list_names(map(self.relative, unread), FILES_LISTED)}, which cannot be read as "
                "they are. Give an archive on its own or unpack it, and save documents as text, docx or PDF.",
                TopicWarning,
                stacklevel=2,
            )


def list_files(source: Any, options: Options) -> Listing:
    """The files of a path, a folder, a pattern, or a list of those."""
    is_one = isinstance(source, str | os.PathLike)
    sources = [source] if is_one else list(source) if hasattr(source, "__iter__") else [source]
    if not sources or not all(isinstance(item, str | os.PathLike) for item in sources):
        raise InputError(
            f"Cannot read documents from this {type(source).__name__}. Give a path, paths or a frame."
        )
    if len(sources) == 1 and isinstance(sources[0], str) and sources[0] == "-":
        return Listing([STANDARD_INPUT])
    listing = Listing([])
    roots: list[Path] = []
    for item in sources:
        path = Path(text := os.path.expanduser(item))
        if archive := _archive_of(text):
            roots.append(_add_archive(listing, archive, pattern=None if archive == path else path))
        elif os.path.exists(text) and not os.path.isdir(text):
            listing.paths.append(path)
            roots.append(path.parent)
            if len(sources) == 1:
                return listing
        else:
            root, matches = (path, [text]) if os.path.isdir(text) else _expand(text)
            roots.append(root)
            _add_files(listing, {path for match in matches for path in _walk(Path(match), set())})
    listing.root = Path(os.path.commonpath([os.path.abspath(root) for root in roots]))
    name = str(source) if is_one else "The list of paths"
    return _settled(listing, name, set(map(Path, sources)), options)


def list_archive(path: Path, content: IO[bytes], options: Options) -> Listing:
    """The files of an archive that is in memory, because it was piped or compressed."""
    listing = Listing([])
    listing.root = _add_archive(listing, path, content=content)
    return _settled(listing, str(path), set(), options)


def _settled(listing: Listing, name: str, named: set[Path], options: Options) -> Listing:
    # An archive of one file stands for that file, as a .gz does.
    if not (len(listing.paths) == 1 and listing.paths[0] in listing.members):
        _keep_one_kind(listing, name, named, options)
    return listing


def _archive_of(text: str) -> Path | None:
    """The archive that a path names, or in which it names something, as ``data.zip/*.csv`` does."""
    ends = [len(text), *(found.end() for found in re.finditer(r"(?i)\.zip(?=[/\\])", text[:1000]))]
    return next(
        (Path(text[:end]) for end in ends if os.path.isfile(text[:end]) and is_archive(Path(text[:end]))),
        None,
    )


def _add_files(listing: Listing, found: Iterable[Path]) -> None:
    """List the files of a folder. Beside other documents, an archive may be their copy, and stays shut."""
    paths = sorted(found, key=_natural_order)
    wanted = {path for path in paths if _may_be_document(path) and (path.is_file() or not path.exists())}
    opens_archives = all(_ABOUT_THE_FOLDER.fullmatch(path.name) for path in wanted)
    for path in paths:
        if (
            opens_archives
            and _suffix(path) == ".zip"
            and not _LEFT_BY_PROGRAMS.match(path.name)
            and is_archive(path)
        ):
            _add_archive(listing, path)
        else:
            (listing.paths if path in wanted else listing.skipped).append(path)


def _add_archive(
    listing: Listing, archive: Path, *, content: IO[bytes] | None = None, pattern: Path | None = None
) -> Path:
    """List the files of an archive, or those that match. Returns the folder that holds them all."""
    members = list_members(archive, content)
    paths = sorted(members, key=_natural_order)
    if pattern:
        paths = [
            path for path in paths if path.is_relative_to(pattern) or fnmatch.fnmatch(str(path), str(pattern))
        ]
        if not paths:
            names = (path.relative_to(archive).as_posix() for path in members)
            raise InputError(f"Nothing matches {pattern}. The archive holds {list_names(names)}.")
    tops = set()
    for path in paths:
        *folders, _ = parts = path.relative_to(archive).parts
        if not any(map(_LEFT_BY_PROGRAMS.match, parts)):
            (listing.paths if _may_be_document(path) else listing.skipped).append(path)
            tops.add(folders[0] if folders else "")
    listing.members |= members
    # An archive of one folder stands for that folder.
    return archive / tops.pop() if len(tops) == 1 else archive


def _expand(pattern: str) -> tuple[Path, list[str]]:
    """The folder in which a pattern starts, and its matches."""
    if re.match(r"\w+://", pattern):
        raise InputError(
            f"{pattern} is an address, and nothing is downloaded. Save the file and give its path."
        )
    if len(pattern) > 1000 or "\n" in pattern or "\0" in pattern:
        raise InputError("This is a text, not a path. Give texts straight to fit or transform, in a list.")
    path = Path(pattern)
    if not re.search(r"[*?[]", pattern):
        beside = (
            os.listdir(path.parent) if os.path.isdir(path.parent) and os.access(path.parent, os.R_OK) else []
        )
        close = difflib.get_close_matches(path.name, beside[:10_000], n=1, cutoff=0.8)
        hint = f"Did you mean {path.with_name(close[0])}?" if close else "Check the path."
        raise InputError(f"The file or folder {pattern!r} does not exist. {hint}")
    if not (matches := glob.glob(pattern, recursive=True)):
        raise InputError(f"No file matches {pattern!r}. Check the path.")
    return next(parent for parent in path.parents if not re.search(r"[*?[]", str(parent))), matches


def _walk(path: Path, above: set[str]) -> Iterator[Path]:
    """The files under a path, following links but not round in a circle, nor into hidden folders."""
    if not path.is_dir() or (above and _LEFT_BY_PROGRAMS.match(path.name)):
        yield path
    elif (real := os.path.realpath(path)) not in above:
        try:
            children = list(path.iterdir())
        except OSError as error:
            raise InputError(f"Cannot read the folder {path}: {error.strerror}.") from error
        for child in children:
            yield from _walk(child, above | {real})


def _natural_order(path: Path) -> tuple[str, str]:
    """Sorts 2.txt before 10.txt, in any case, and the same on every system."""
    parts = "\0".join(path.parts)
    return _DIGITS.sub(lambda number: number[0].zfill(40), parts.casefold()), parts


def _suffix(path: Path) -> str:
    return plain_name(path).suffix.lower()


def _may_be_document(path: Path) -> bool:
    suffix = _suffix(path)
    return not (
        _LEFT_BY_PROGRAMS.match(path.name)
        or _NOT_DOCUMENTS.fullmatch(suffix)
        or _UNREAD_DOCUMENTS.fullmatch(suffix)
    )


def _outweigh(listing: Listing, documents: list[Path], tables: list[Path]) -> bool:
    """Whether the tables only describe the documents, rather than the other files being notes on a table."""
    if len(documents) >= MANY_DOCUMENTS:
        return len(documents) > 2 * len(tables)
    sizes = [sum(map(listing.size, paths)) for paths in (documents, tables)]
    return len(documents) > len(tables) and sizes[0] > sizes[1]


def _formats(listing: Listing, options: Options) -> dict[Path, Format | None]:
    """The format of each file by its name or, for an export that is named like plain text, by its content."""
    formats = {path: format_by_name(path) for path in listing.paths}
    if named_format(options) in (TEXT, LINES, PARAGRAPHS):
        return {path: None if format in EXPORTS else format for path, format in formats.items()}
    decoder = Decoder(options.encoding, warn=False)

    def exports(paths: list[Path]) -> dict[Path, Format]:
        with closing(open_streams(paths, listing.members)) as streams:
            found = {stream.path: export_format(OpenFile(stream, decoder, options)) for stream in streams}
        return {path: format for path, format in found.items() if format and not format.read_whole}

    # A pipe can be read only once.
    unknown = [
        path for path in formats if formats[path] is None and (path in listing.members or path.is_file())
    ]
    found = exports(unknown[:: len(unknown) // FILES_PROBED + 1])
    return formats | (exports(unknown) if found and len(unknown) >= FILES_PROBED else found)


def _keep_one_kind(listing: Listing, name: str, named: set[Path], options: Options) -> None:
    """Files are either one document each, or the parts of one table. The other kind is skipped."""
    asked = named_format(options)
    formats = _formats(listing, options)
    holds = {
        path: "document" if format and format.read_whole and format is not asked else format and format.holds
        for path, format in formats.items()
    }
    chats = [path for path in formats if formats[path] is WHATSAPP]
    if (asked and asked.holds == "counts") or "counts" in holds.values():
        raise InputError(f"{name} stands for several files, but counts are read from one. Name that file.")
    tables = [path for path in formats if holds[path] == "table"]
    others = [path for path in formats if holds[path] != "table"]
    documents = [path for path in others if not _ABOUT_THE_FOLDER.fullmatch(path.name)]
    if asked is None and any(
        path in listing.members or re.search("_chat|WhatsApp", path.name) for path in chats
    ):
        kept = chats  # the other files were sent in them
    elif asked and asked.holds == "table":
        matching = [path for path in tables if formats[path] is asked]
        kept = matching or (documents if asked in (LINES, PARAGRAPHS) else tables or documents)
    elif asked is None and tables and (options.text_columns or len(tables) > len(documents)):
        kept = tables
    elif asked is None and tables and not _outweigh(listing, documents, tables):
        raise InputError(
            f"{name} holds both tables ({list_names(map(listing.relative, tables), 3)}) and other files "
            f"({list_names(map(listing.relative, documents), 3)}). Name one file or a pattern, "
            f"or say which to read with {flag('format')}."
        )
    else:
        listing.are_documents = True
        kept = others
        # A README above the folders of documents describes them. Among the documents, it is one of them.
        if 2 * sum("/" in listing.relative(path) for path in documents) > len(documents):
            about = {
                path for path in set(others) - set(documents) - named if "/" not in listing.relative(path)
            }
            kept = [path for path in others if path not in about]
        if asked:
            kept = [path for path in kept if (formats[path] or TEXT) is asked] or listing.paths
    listing.skipped += set(listing.paths) - set(kept)
    listing.paths = kept
