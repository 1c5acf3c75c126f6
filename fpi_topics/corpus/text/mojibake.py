"""Mend text whose UTF-8 was read in another encoding and saved again, as in ``donâ€™t``."""

import re
from functools import cache, lru_cache
from typing import Any

import numpy as np

# What Windows-1252 and Latin-1 make of the later bytes of a character. Real text has some of them
# straight after a letter, but not the odd ones.
_ODD = "\x80-\x9f¡-ª¬¯±´-¸º¼-¿€ƒ†‡ˆ‰ŠŒŽ•˜šœžŸ"
_LATER = f"[{_ODD}\xa0-¿‚„…‹‘’“”–—™›]"
_SIGNS = (
    rf"[Â-ß]{_LATER}|[à-ô]{_LATER}{{2}}|â€|[ÂÃ](?<=[a-z.,].)(?!\S)"
    r"|‚Ä|√[¡-ü†•™≠≤≥∂∏π∫]|вЂ|[РС][Ђ-Џё-џ\xa0-»‚-›][РС][Ђ-Џё-џ\xa0-»‚-›]"  # Mac Roman and Windows-1251
)
_SURE_SIGNS = rf"[a-z][Â-Ø]{_LATER}|[Ã-ÅÎ-Ñ×-Ù][{_ODD}](?<![ŠŽšž])|Å[‚›][a-zÃ]|[àá][¤-»]{_LATER}\w"
# ftfy judges by the whole of a text, and one word often gives it too little. This stands for the rest.
_WITNESS, _MENDED_WITNESS = "Ã© ", "é "
# Last bytes that are often lost: that of a closing quote, and one that looks like a space.
_CUT_QUOTE, _CUT_SPACE = rf"â€(?!{_LATER})[?\ufffd]?", r"(?<=[a-z.,])[ÂÃ]$"
_CHUNK = r"[^ \t\n\r\f\v]+"
# Comparing a chunk with its mended form takes quadratic time, so the places in a longer one are estimated.
_MAX_ALIGNED = 1000

_compiled = cache(re.compile)


def mend_chunks(chunks: str) -> str:
    """Mend each line on its own, so that a chunk is read alike in any batch."""
    search = _compiled(_SIGNS).search
    if not search(chunks):
        return chunks
    return "\n".join(_mend(chunk) if search(chunk) else chunk for chunk in chunks.split("\n"))


def mend_text(text: str) -> tuple[str, np.ndarray | None]:
    """The text as `mend_chunks` leaves it and, if it changed, the place in ``text`` of each place in it."""
    if text.isascii() or not _compiled(_SIGNS).search(text):
        return text, None
    pieces: list[str] = []
    places: list[np.ndarray] = []
    copied = 0
    for chunk in _compiled(_CHUNK).finditer(text):
        if (mended := mend_chunks(chunk[0])) != chunk[0]:
            pieces += text[copied : chunk.start()], mended
            places += np.arange(copied, chunk.start()), chunk.start() + _origins(chunk[0], mended)
            copied = chunk.end()
    return "".join(pieces) + text[copied:], np.concatenate([*places, np.arange(copied, len(text) + 1)])


def _origins(old: str, new: str) -> np.ndarray:
    """Where each character of ``new`` starts in ``old``. A mended one took room for each of its bytes."""
    from difflib import SequenceMatcher

    edits: list[Any] = [("replace", 0, len(old), 0, len(new))]
    if len(old) < _MAX_ALIGNED:
        edits = SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    origins = np.zeros(len(new), np.int64)
    for edit, start, end, first, last in edits:
        sizes = [1 if edit == "equal" else len(letter.encode(errors="replace")) for letter in new[first:last]]
        origins[first:last] = start + np.cumsum([0, *sizes])[:-1] * (end - start) // max(sum(sizes), 1)
    return origins


@lru_cache(maxsize=1 << 16)
def _mend(chunk: str) -> str:
    from ftfy import fix_encoding

    whole = _compiled(_CUT_SPACE).sub("\\g<0>\xa0", _compiled(_CUT_QUOTE).sub("â€\x9d", chunk))
    if _compiled(_SURE_SIGNS).search(whole):
        mended = fix_encoding(_WITNESS + whole)
        if mended.startswith(_MENDED_WITNESS):
            return mended.removeprefix(_MENDED_WITNESS)
    return fix_encoding(whole)
