"""Subtitles and meeting transcripts, in the SubRip and WebVTT formats."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, groupby
from typing import Any

from fpi_topics.corpus.limits import check_document_size, is_too_long
from fpi_topics.corpus.readers.formats.base import Format, OpenFile, starts_with
from fpi_topics.corpus.readers.options import Records, Table
from fpi_topics.corpus.readers.tables.columns import record_pieces
from fpi_topics.errors import InputError

_CLOCK = r"(?:\d+:)?\d\d?:\d\d?(?:[.,:]\d{1,3})?"
_TIMING = re.compile(rf"\s*({_CLOCK})\s*-->\s*({_CLOCK})")
_TAG = re.compile(r"</?(?:[biuv]|c|font|lang|ruby|rt|span)\b[^<>]*>|<\d[\d:.]+>|\{\\[^{}]*\}", re.IGNORECASE)
_VOICE = re.compile(r"<v(?:\.\S+)?\s+([^<>]+)>")
_NAMED = re.compile(r"([^\W\d][^:!?\"]{0,40}): ")
# Speakers are taken from "Ann Lee: ..." if this share of the first cues starts so, as those of Zoom do.
NAMED_SHARE = 0.8


def read_cues(file: OpenFile) -> Iterator[Table]:
    """Each cue with its speaker, and its start and end in seconds."""
    return map(Records, record_pieces(_cues(file), file.name))


def read_transcript(file: OpenFile) -> dict[str, Any]:
    """All that is said in a file."""
    lines, size = [], 0
    for cue in _cues(file) if "-->" in file.start else ():
        lines.append(cue["text"])
        check_document_size(size := size + len(cue["text"]), file.name)
    return {"text": "\n".join(filter(None, lines))}


def _cues(file: OpenFile) -> Iterator[dict[str, Any]]:
    from html import unescape

    firsts = re.findall(r"-->.*\n(.+)", file.probe)
    has_names = sum(bool(_NAMED.match(line)) for line in firsts) >= NAMED_SHARE * max(len(firsts), 2)
    # YouTube's automatic captions time each word, and show each line again above the next.
    is_rolling = re.search(r"<\d[\d:.]+><c>", file.probe) is not None
    last = None
    for timing, raw in _blocks(file):
        voice = _VOICE.search(" ".join(raw))
        author = voice and unescape(voice[1]).strip()
        lines = [text for line in raw if (text := unescape(_TAG.sub("", line)).strip())]
        if is_rolling and lines:
            lines, last = lines[lines[0] == last :], lines[-1]
            if not lines:
                continue
        text = " ".join(lines)
        if has_names and not author and (named := _NAMED.match(text)):
            author, text = named[1], text[named.end() :]
        yield {"text": text, "start": _seconds(timing[1]), "end": _seconds(timing[2]), "author": author}


def _blocks(file: OpenFile) -> Iterator[tuple[re.Match[str], list[str]]]:
    """Each timing with its lines of text, even if blank lines are missing or stand inside a cue."""
    timing, size = None, 0
    held: list[str] = []
    is_vtt = file.probe.lstrip().startswith("WEBVTT")
    for line in chain.from_iterable(file.lines()):
        if found := _TIMING.match(line):
            if timing:
                yield timing, _spoken(held, is_vtt, is_last=False)
            timing, held, size = found, [], 0
        else:
            held.append(line)
            if is_too_long(size := size + len(line) + 1):
                check_document_size(size, f"A cue of {file.name}")
    if not timing:
        raise InputError(
            f"{file.name} has no times such as '00:00:01,000 --> 00:00:02,000', as subtitles do."
        )
    yield timing, _spoken(held, is_vtt, is_last=True)


def _spoken(lines: list[str], is_vtt: bool, *, is_last: bool) -> list[str]:
    """The lines between two timings, without notes and without the next cue's number or name."""
    is_label = len(lines) > 1 and (lines[-1].strip().isdecimal() or (is_vtt and not lines[-2].strip()))
    blocks = (list(block) for _, block in groupby(lines[:-1] if is_label and not is_last else lines, bool))
    kept = (block for block in blocks if not (is_vtt and re.match(r"(NOTE|STYLE|REGION)(\s|$)", block[0])))
    return list(chain.from_iterable(kept))


def _seconds(clock: str) -> float:
    parts = re.split("[:.,]", clock)
    fraction = parts.pop() if len(parts) == 4 or re.search("[.,]", clock) else "0"
    return float(f"{sum(int(part) * 60**power for power, part in enumerate(reversed(parts)))}.{fraction}")


SRT = Format(
    "srt",
    "table",
    read_cues,
    suffixes=(".srt",),
    has_signature=starts_with(rf"(?:\d+\s*\n)?{_TIMING.pattern}"),
    note="as subtitles: each cue is one document",
    read_whole=read_transcript,
)
VTT = replace(
    SRT, name="vtt", suffixes=(".vtt",), aliases=("webvtt",), has_signature=starts_with(r"WEBVTT\s")
)
