"""Bytes to text and lines: the one place where encodings and line ends are dealt with."""

import codecs
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress

from fpi_topics.corpus.limits import MAX_DOCUMENT_CHARACTERS, check_document_size
from fpi_topics.corpus.readers.code_pages import likely_code_pages
from fpi_topics.corpus.readers.options import flag
from fpi_topics.corpus.readers.streams import Stream
from fpi_topics.errors import InputError, TopicWarning

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Control characters that text does not hold: all but tabs, line ends, page breaks, escapes and separators.
_CONTROLS = bytes([*range(9), *range(14, 26)])
# Compressed or random bytes are 8% controls; text with a stray one is far below this.
BINARY_SHARE = 0.03
# The start of a file that is examined for signs of UTF-16 or of not being text.
PROBE_BYTES = 4096
# The start of a file in which a format's signature is sought. The headers of an e-mail can fill half of it.
SIGNATURE_BYTES = 32_768
# Mail programs name these encodings and write their larger successors.
_SUCCESSORS = {
    "iso8859-1": "cp1252",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "euc_kr": "cp949",
    "shift_jis": "cp932",
}
# A guess from fewer bytes beyond ASCII than this is made again when more of them come.
SETTLED_BYTES = 100
_UNDECODED = re.compile("[\udc80-\udcff]")
# A curly quote or a dash, an accent inside a Latin word, or several letters of another script.
_SURELY_UTF8 = re.compile(rb"\xe2\x80|[a-z]\xc3[\x80-\xbf]|[\x80-\xff]{24}")


class Decoder:
    """Decodes the files of one input, and warns once of each guess that it has to make."""

    def __init__(self, encoding: str | None, *, warn: bool = True) -> None:
        self._given = encoding
        self._warn = warn
        self._guesses: list[str] = []

    def is_text(self, stream: Stream) -> bool:
        """Whether the content could be text at all."""
        probe = stream.head[:PROBE_BYTES]
        n_controls = len(probe) - len(probe.translate(None, _CONTROLS))
        wide = (self._given or "").startswith(("utf-16", "utf-32")) or _wide_encoding(probe)
        return bool(wide) or n_controls <= max(1, BINARY_SHARE * len(probe))

    def text(self, stream: Stream) -> Iterator[str]:
        """The text in chunks, with no byte-order mark and with ``\\n`` for every line end."""
        encoding = self._given or _wide_encoding(stream.head[:PROBE_BYTES])
        # A mark is surer than an option, which may be meant for the other files of a folder.
        if stream.head.startswith(codecs.BOM_UTF8):
            encoding = "utf-8" if self._given else None
        encoding = next((name for mark, name in _MARKS if stream.head.startswith(mark)), encoding)
        held = ""
        for chunk in _decode_as(stream, encoding) if encoding else self._detect(stream):
            chunk = (held + chunk).replace("\ufeff", "")
            # The other half of a Windows line end, or more text after a DOS end mark, may follow.
            body = chunk.rstrip("\r\x1a") if len(held) < PROBE_BYTES else chunk
            held = chunk[len(body) :]
            yield _unix_line_ends(body)
        yield _unix_line_ends(held.rstrip("\x1a"))

    def probe(self, stream: Stream) -> str:
        """The start of the text, good enough to tell its format."""
        head = stream.head[:SIGNATURE_BYTES]
        text = head.decode(_wide_encoding(head[:PROBE_BYTES]) or self._given or "utf-8", "replace")
        return _unix_line_ends(text.replace("\ufeff", "").replace("\xa0", " "))

    def narrow_bytes(self, stream: Stream) -> Iterator[bytes]:
        """The content for a format whose parts name their own encodings, with ASCII as single bytes."""
        if _wide_encoding(stream.head[:PROBE_BYTES]):
            yield from map(str.encode, self.text(stream))
            return
        line_end = b"\n" if b"\n" in stream.head else b"\r"
        for number, chunk in enumerate(stream.chunks()):
            chunk = chunk if number else chunk.removeprefix(codecs.BOM_UTF8)
            yield chunk.replace(line_end, b"\n").replace(b"\r\r\n", b"\n")

    def decode(self, content: bytes, declared: str | None, where: str) -> str:
        """A part of a file, in the encoding that it declares unless it cannot be in that."""
        names = [declared, "utf-8", self._given]
        if not content.isascii() and not (declared or "").startswith(("utf-16", "utf-32")):
            # Other encodings are hardly ever valid UTF-8, while any bytes are valid in most of them.
            names.insert(0, "utf-8" if _SURELY_UTF8.search(content) else None)
        for name in filter(None, names):
            with suppress(LookupError, ValueError):
                name = codecs.lookup(name).name
                return content.decode(_SUCCESSORS.get(name, name)).encode(errors="replace").decode()
        if _is_mostly_utf8(content):
            return content.decode("utf-8", "replace")
        for name in filter(None, (declared, self._given)):
            with suppress(LookupError, ValueError):
                if name == self._given or codecs.lookup(name).name not in ("ascii", "utf-8"):
                    return content.decode(name, "replace")
        return content.decode(self._guess(content, f"A part of {where}"), "replace")

    def _detect(self, stream: Stream) -> Iterator[str]:
        """UTF-8 wherever that works: the first byte of a code page may come late, and files get joined."""
        code_page, line, sample = "", 1, b""
        for chunk in _whole_characters(stream.chunks()):
            try:
                text = chunk.decode("utf-8")
            except UnicodeDecodeError as error:
                rows = chunk.splitlines(keepends=True)
                foreign = _foreign_rows(rows)
                if len(sample) - len(sample.decode("ascii", "ignore")) < SETTLED_BYTES:
                    sample += b"".join(foreign)
                    first = line + chunk.count(b"\n", 0, error.start)
                    code_page = self._guess(sample, f"{stream.name}, line {first:,}")
                text = "".join(
                    row.decode(code_page, "replace") if row in foreign else _mend(row, code_page)
                    for row in rows
                )
            yield text
            line += chunk.count(b"\n")

    def _guess(self, sample: bytes, where: str) -> str:
        # With no sample, there are only stray bytes in lines of UTF-8.
        pages = likely_code_pages(sample, self._guesses)
        if not pages:
            raise InputError(
                f"{where} is not UTF-8, and its encoding is unclear. Name it with {flag('encoding')}."
            )
        if self._warn and pages[0] not in self._guesses:
            self._guesses.append(pages[0])
            warnings.warn(
                f"{where} is not UTF-8. Reading such text as {_readings(sample[:100_000], pages)}. "
                f"If that is wrong, name the encoding with {flag('encoding')}.",
                TopicWarning,
                stacklevel=2,
            )
        return pages[0]


def _readings(sample: bytes, pages: list[str]) -> str:
    """The first code page with a word as it reads it: if there is one, a word on which a rival differs."""
    words = [word for word in re.split(rb'[\s,;"]', sample) if not word.isascii()]
    for rival in pages[1:]:
        for word in words:
            ours, theirs = (word.decode(page, "replace")[:30] for page in (pages[0], rival))
            if ours != theirs:
                return f"{pages[0]}, which gives {ours!r}, though it could be {rival}, which gives {theirs!r}"
    return f"{pages[0]}, which gives {words[0].decode(pages[0], 'replace')[:30]!r}" if words else pages[0]


def split_lines(chunks: Iterable[str], name: str) -> Iterator[list[str]]:
    """The lines of a text without their ends, a chunk's worth at a time."""
    unfinished: list[str] = []
    n_unfinished = n_lines = 0
    for chunk in chunks:
        lines = chunk.split("\n")
        unfinished.append(lines[0])
        n_unfinished += len(lines[0])
        check_document_size(n_unfinished, f"{name}, line {n_lines + 1:,}")
        if len(lines) > 1:
            lines[0] = "".join(unfinished)
            unfinished = [lines.pop()]
            n_unfinished = len(unfinished[0])
            n_lines += len(lines)
            yield lines
    if n_unfinished:
        yield ["".join(unfinished)]


def _wide_encoding(probe: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark or by the zero bytes beside its spaces and line ends."""
    for mark, encoding in _MARKS:
        if probe.startswith(mark):
            return encoding
    if probe.count(0) > 1:
        readings = {}
        for _, encoding in _MARKS:
            try:
                text = codecs.getincrementaldecoder(encoding)().decode(probe)
            except UnicodeDecodeError:
                continue
            if not re.search("[\0-\x08]", text):
                readings[encoding] = len(re.findall("[\n -~]", text))
        best = max(readings, key=readings.__getitem__, default=None)
        if best and (best.startswith("utf-32") or 4 * readings[best] >= probe.count(0)):
            return best
    return None


def _decode_as(stream: Stream, encoding: str) -> Iterator[str]:
    if encoding in ("utf-16", "utf-32"):
        encoding = _wide_encoding(stream.head[:PROBE_BYTES]) or f"{encoding}-le"
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    try:
        for chunk in stream.chunks():
            text = decoder.decode(chunk)
            line += text.count("\n")
            yield text
        yield decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        line += error.object[: error.start].decode(encoding, "replace").count("\n")
        raise InputError(
            f"{stream.name}, line {line:,} is not valid {encoding} (byte 0x{error.object[error.start]:02x}). "
            f"If the file is whole, name another encoding with {flag('encoding')}."
        ) from None


def _whole_characters(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The same bytes, cut after a line end, a space or a comma: none is ever part of a character."""
    rest: list[bytes] = []
    for chunk in chunks:
        cut = chunk.rfind(b"\n") + 1 or chunk.rfind(b" ") + 1 or chunk.rfind(b",") + 1
        if cut or len(rest) * len(chunk) > MAX_DOCUMENT_CHARACTERS:
            yield b"".join([*rest, chunk[:cut]])
            rest = []
        rest.append(chunk[cut:])
    yield b"".join(rest)


def _foreign_rows(rows: list[bytes]) -> dict[bytes, None]:
    """The distinct lines that are in a code page rather than in UTF-8, in order."""
    special = dict.fromkeys(row for row in rows if not row.isascii())
    valid = set(filter(_is_mostly_utf8, special))
    # A short line of a code page can be valid UTF-8 by chance, but not every other line.
    if 2 * len(valid) < len(special):
        valid = set(filter(_SURELY_UTF8.search, valid))
    return dict.fromkeys(row for row in special if row not in valid)


def _mend(row: bytes, code_page: str) -> str:
    """A line of UTF-8 in which stray bytes are read in the code page."""
    return _UNDECODED.sub(
        lambda stray: stray[0].encode("utf-8", "surrogateescape").decode(code_page, "replace"),
        row.decode("utf-8", "surrogateescape"),
    )


def _is_mostly_utf8(row: bytes) -> bool:
    text = row.decode("utf-8", "surrogateescape")
    n_damaged = len(_UNDECODED.findall(text))
    # By chance a third of the characters of an Asian code page are valid UTF-8, so most must be.
    return len(text) - len(text.encode("ascii", "ignore")) > 3 * n_damaged


def _unix_line_ends(text: str) -> str:
    if "\r" not in text:
        return text
    # Python's csv module writes \r\r\n on Windows unless it is told not to.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
