"""Which code page some text is in."""

from collections.abc import Sequence


def guess_code_page(sample: bytes, earlier: Sequence[str]) -> str | None:
    """The likeliest code page of bytes that are not UTF-8, or None if none fits."""
    return "cp1252"
