"""Blank out what an export put in place of a text or a picture, without moving any other character."""

import re
from functools import cache

_MEDIA = "(?:media|image|photo|picture|video|audio|sticker|gif|document|contact card|attachment|file)"
# These are placeholders in brackets, and also when they are all of a text.
_NOTICES = (
    r"no (?:abstract|text|title|description|content|summary)(?: is)?(?: available| provided| found)?"
    r"|(?:abstract|text|description) (?:not |un)available"
    rf"|{_MEDIA} (?:omitted|removed|not included)"
    r"|this message (?:was|has been) (?:deleted|edited)|you deleted this message"
)
# These are ordinary words unless they stand in brackets.
_LABELS = (
    r"(?:(?:comment|message|post|link|url|e-?mail) )?(?:removed|deleted|redacted)(?: by \w{1,20})?"
    r"|not available|unavailable|untitled|citation needed|e-?mail\sprotected"
    r"|inaudible|unintelligible|crosstalk|applause|laughter|music"
    r"|(?:attached|image|cid): ?[^\n<>\[\]]{1,100}"
    r"|medien ausgeschlossen|multimedia omitido|médias omis|mídia oculta|media omessi|media weggelaten"
)
_LONGEST_NOTICE = 40
_LONGEST_POST = 600


def blank_placeholders(text: str, handles: bool) -> str:
    """A text of the same length without placeholders, nor a retweet's mark unless ``handles`` are kept."""
    if len(text) <= _LONGEST_NOTICE and _alone().fullmatch(text):
        return " " * len(text)
    if "[" in text:
        text = _blank_between(text, "[", "]")
    if "<" in text:
        text = _blank_between(text, "<", ">")
    if not handles and len(text) <= _LONGEST_POST and "RT @" in text:
        text = re.sub(r"RT(?<!\wRT)(?= @\w)", "  ", text)
    return text


def _blank_between(text: str, opening: str, closing: str) -> str:
    """Looking for a bracket is many times faster than a pattern's search, so that only starts there."""
    pattern = _between(opening, closing)
    at = text.find(opening)
    while at >= 0:
        if pattern.match(text, at):
            return pattern.sub(_blank, text)
        at = text.find(opening, at + 1)
    return text


@cache
def _alone() -> re.Pattern[str]:
    return re.compile(rf"\W*+(?:{_NOTICES})\W*+", re.IGNORECASE)


@cache
def _between(opening: str, closing: str) -> re.Pattern[str]:
    return re.compile(rf"\{opening} ?(?i:{_NOTICES}|{_LABELS})\.? ?\{closing}")


def _blank(placeholder: re.Match[str]) -> str:
    # The full stop keeps the words on either side from being read as a phrase.
    return " . ".ljust(len(placeholder[0]))
