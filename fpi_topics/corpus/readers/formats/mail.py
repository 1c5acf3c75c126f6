"""Mailboxes and single messages, through the standard library's parser."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from typing import TYPE_CHECKING, Any

from fpi_topics.corpus.limits import check_document_size, check_parsed_whole
from fpi_topics.corpus.readers.formats.base import Format, OpenFile, starts_with
from fpi_topics.corpus.readers.options import Records, Table
from fpi_topics.corpus.readers.tables.columns import record_pieces
from fpi_topics.errors import InputError

if TYPE_CHECKING:
    from email.message import Message

# A line of a message may start with "From " too, but is not followed by a header, or has no time.
_ENVELOPE = r"From (?:[^\n]{0,200}\d:\d\d[^\n]{0,60}|\S+ ?\r?)\n(?=[!-9;-~]{1,80}:)"
_NEXT_MESSAGE = re.compile(rf"\n{_ENVELOPE}".encode())
_LONGEST_ENVELOPE = 400
_HEADERS = re.compile(r"(?:[!-9;-~]+:.*\n(?:[ \t].*\n)*+)++")
# Headers that programs write, and that a memo with a "From:" and a "Subject:" lacks.
_OF_MAIL = {"message-id", "mime-version", "received", "return-path", "content-type"}


def read_mbox(file: OpenFile) -> Iterator[Table]:
    """Each message of a mailbox, without what it quotes."""
    records = (_record(content, file) for content in _contents(file))
    return map(Records, record_pieces(records, file.name))


def read_message(file: OpenFile) -> dict[str, Any]:
    """The one message of a file."""
    chunks = []
    for chunk in file.decoder.narrow_bytes(file.stream):
        check_parsed_whole(file.stream.n_bytes, file.name)
        chunks.append(chunk)
    return _record(b"".join(chunks).lstrip(), file)


def _contents(file: OpenFile) -> Iterator[bytes]:
    """The bytes of each message. The module mailbox needs a plain file on disk, and splits at any "From "."""
    if not file.probe.lstrip().startswith("From "):
        raise InputError(f"{file.name} does not start with 'From ', as a mailbox does. Check the format.")
    held = bytearray()
    for chunk in file.decoder.narrow_bytes(file.stream):
        searched, start = max(len(held) - _LONGEST_ENVELOPE, 0), 0
        held += chunk if held else chunk.lstrip()
        for end in [found.start() + 1 for found in _NEXT_MESSAGE.finditer(held, searched)]:
            yield _unescaped(held[start:end])
            start = end
        del held[:start]
        check_parsed_whole(len(held), f"A message of {file.name}")
    yield _unescaped(held)


def _unescaped(content: bytearray) -> bytes:
    return bytes(content).replace(b"\n>From ", b"\nFrom ")


def _record(content: bytes, file: OpenFile) -> dict[str, Any]:
    from email import message_from_bytes
    from email.utils import getaddresses

    from fpi_topics.corpus.readers.replies import own_words

    with file.parsed_as("e-mail"):
        message = message_from_bytes(content)
        text = own_words(_body(message, file))
    check_document_size(len(text), f"A message of {file.name}")
    # Bytes beyond ASCII are against the rules in a header, but common.
    headers = {
        name.casefold(): file.decoder.decode(
            value.encode("ascii", "surrogateescape"), message.get_content_charset(), file.name
        )
        for name, value in reversed(list(message.raw_items()))
        if name.casefold() in ("from", "to", "subject", "date", "message-id")
    }
    # The archives of mailing lists write "ann at example.org (Ann)".
    sender = re.sub(r"^(\S+) at (?=\S+\.\w)", r"\1@", headers.get("from", ""))
    name, address = next(iter(getaddresses([sender])), ("", ""))
    if "@" not in address:
        name, address = sender.partition("<")[0].strip('" '), "".join(re.findall(r"<(\S+@\S+)>", sender)[:1])
    return {
        "text": text,
        "subject": _decoded(headers.get("subject", ""), file),
        "date": _date(headers.get("date", ""), message.get_unixfrom() or ""),
        "author": _decoded(name, file) or address or None,
        "address": address.lower() or None,
        "to": _decoded(headers.get("to", ""), file),
        "message_id": headers.get("message-id", "").strip() or None,
    }


def _body(part: "Message", file: OpenFile) -> str:
    """The text that a mail program shows: one of any alternatives, and no attachments."""
    from fpi_topics.corpus.readers.replies import html_text

    kind = part.get_content_type()
    content: Any = part.get_payload() if part.is_multipart() else part.get_payload(decode=True)
    if part.get_content_disposition() == "attachment":
        return ""
    if kind.startswith("multipart/") and part.is_multipart():
        if kind == "multipart/alternative":
            plain_first = sorted(content, key=lambda inner: inner.get_content_type() != "text/plain")
            return next(filter(str.strip, (_body(inner, file) for inner in plain_first)), "")
        return "\n".join(filter(None, (_body(inner, file) for inner in content if not inner.get_filename())))
    if kind not in ("text/plain", "text/html") and not kind.startswith("multipart/"):
        return ""
    text = file.decoder.decode(content or b"", part.get_content_charset(), file.name)
    if str(part.get_param("delsp", "")).lower() == "yes":
        text = re.sub(r"(?m)^(?!>|-- \r?$)(.*) \r?\n", r"\1", text)
    return html_text(text) if kind == "text/html" else text


def _decoded(header: str, file: OpenFile) -> str | None:
    """A header on one line, with its ``=?utf-8?q?...?=`` words as characters."""
    from email.errors import HeaderParseError
    from email.header import decode_header

    def characters(words: re.Match[str]) -> str:
        try:
            parts = decode_header(words[0])
        except HeaderParseError:
            return words[0]
        return "".join(
            part if isinstance(part, str) else file.decoder.decode(part, charset, file.name)
            for part, charset in parts
        )

    word = r"=\?[\w*-]+\?[bqBQ]\?[ ->@-~]*\?="
    return " ".join(re.sub(rf"{word}(?:\s*{word})*", characters, header).split()) or None


def _date(header: str, envelope: str) -> str | None:
    """When a message was sent, in the sender's time, or else when the mailbox got it."""
    from email.utils import parsedate_to_datetime

    for parse, text in (
        (parsedate_to_datetime, header),
        (datetime.fromisoformat, header.strip()),
        (parsedate_to_datetime, " ".join(re.sub(r" [-+]\d{4}", "", envelope).split()[-5:])),
    ):
        with suppress(ValueError, OverflowError, IndexError):
            return parse(text).isoformat(" ")
    return header.strip() or None


def _is_message(file: OpenFile) -> bool:
    headers = None if file.is_named_table else _HEADERS.match(file.probe.lstrip())
    names = set(re.findall(r"(?m)^([^\s:]+):", headers[0].casefold())) if headers else set()
    if "from" not in names or not names & _OF_MAIL:
        return False
    # Messages that were joined into one file without a mailbox's "From " lines are not one message.
    return "message/rfc822" in file.probe or len(re.findall(r"(?im)^message-id:", file.probe)) < 2


MBOX = Format(
    "mbox",
    "table",
    read_mbox,
    suffixes=(".mbox", ".mbx"),
    has_signature=starts_with(_ENVELOPE),
    note="as a mailbox: each message is one document, without quoted replies and signatures",
)
EML = Format(
    "eml",
    "table",
    lambda file: map(Records, record_pieces([read_message(file)], file.name)),
    suffixes=(".eml",),
    has_signature=_is_message,
    note="as one e-mail, without quoted replies and signatures",
    read_whole=read_message,
)
