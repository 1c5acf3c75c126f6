"""Find a corpus's boilerplate: frequent grams, joined into passages, of which some are kept."""

import logging
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence

import numpy as np

from fpi_topics.corpus.text.batch import TokenBatch
from fpi_topics.corpus.text.repeats.grams import GRAM, frequent_grams, tally_grams
from fpi_topics.corpus.text.repeats.removal import Repeat, find_copies, find_repeats
from fpi_topics.corpus.text.tally import MapBatches, Tally, gather

# A passage in fewer documents than this number, or than this share of them, cannot take a topic.
MIN_DOCUMENTS, MIN_SHARE = 5, 0.002
# Two grams are parts of one passage if each is the other's neighbour this often.
LINK_SHARE = 0.6
# Nobody writes this many words in the same order as another by chance.
LONG_PASSAGE = 16
# A shorter one is boilerplate if it brings this share of all uses of so many words. "The food was great" is
# said often, but both its words are used far more often elsewhere.
OWN_SHARE, OWN_WORDS = 0.4, 2
# A long passage takes in this many further pieces at either end.
MAX_PIECES = 8
# If less than this share of the recurring words recurs without the repeats, those are the corpus itself.
MIN_LEFT = 0.25
# So they are if this share of all runs of words is frequent.
MAX_REPEATED = 0.9
# A note lists so many repeats, by so many characters.
N_SHOWN, SHOWN_LENGTH = 5, 70
_NOTHING_ELSE = "The documents consist mostly of repeated passages, so none is taken for boilerplate."

Keys = tuple[str, ...]
logger = logging.getLogger(__name__)


def learn_repeats(map_batches: MapBatches, words: Tally, stop_words: frozenset[str]) -> list[Repeat]:
    """The boilerplate, with the most widespread first."""
    least = max(MIN_DOCUMENTS, math.ceil(MIN_SHARE * words.n_sources))
    if words.verbatim or words.n_sources < least:
        return []
    candidates = sorted(gather(map_batches, frequent_grams, least / words.n_documents).items)
    if not candidates:
        return []
    grams = gather(map_batches, tally_grams, candidates)
    grams = grams.where(grams.documents >= least)
    n_repeated = sum(
        n
        for gram, n in zip(grams.items, grams.occurrences.tolist(), strict=True)
        if gram.count(" ") == GRAM - 1
    )
    if n_repeated >= MAX_REPEATED * (words.occurrences.sum() - (GRAM - 1) * words.n_documents) > 0:
        logger.info(_NOTHING_ELSE)
        return []
    passages = _join(dict(zip(grams.items, grams.occurrences.tolist(), strict=True)))
    used = words.where(words.among({key for passage in passages for key in passage} - stop_words))
    uses = dict(zip(used.items, used.occurrences.tolist(), strict=True))
    repeats = [
        Repeat(" ".join(passage)) for passage in _with_neighbours(_boilerplate(passages, uses), passages)
    ]
    if not repeats:
        return []
    met = gather(map_batches, _tally_repeats, repeats, stop_words)
    found = [
        Repeat(text, n_holding if n_holding >= least else n_touched, 2 * n_copies >= n_touched)
        for text, (n_touched, n_holding, n_copies) in zip(met.items, met.counts.tolist(), strict=True)
        if n_touched >= least
    ]
    return sorted(found, key=lambda repeat: (-repeat.n_documents * len(repeat.text), repeat.text))


def leaves_enough(before: Tally, after: Tally) -> bool:
    """Whether a corpus still has something to say without its repeats, given its words with and without."""
    is_enough = np.sum(after.documents > 1) >= max(1, MIN_LEFT * np.sum(before.documents > 1))
    if not is_enough:
        logger.info(_NOTHING_ELSE)
    return bool(is_enough)


def announce_repeats(repeats: Sequence[Repeat], companions: Collection[str]) -> None:
    """Show what was found, and what becomes of it."""
    lines = ["Repeated text is discounted; --keep-boilerplate (keep_boilerplate=True in Python) keeps it:"]
    for text, n_documents, is_whole in repeats[:N_SHOWN]:
        opening = text if len(text) <= SHOWN_LENGTH else text[: SHOWN_LENGTH - 1] + "…"
        lines.append(f"  {n_documents:,} {'copies' if is_whole else 'documents'}: {opening}")
    if len(repeats) > N_SHOWN:
        lines.append(f"  and {len(repeats) - N_SHOWN:,} more, which 'fpi-topics show MODEL --json' lists")
    if companions:
        lines.append(f"So are the words that always come with it: {', '.join(sorted(companions))}.")
    if any(repeat.is_whole for repeat in repeats):
        lines.append("Copies count once in finding the topics, but each of them counts in the shares.")
    logger.info("%s", "\n".join(lines))


def _join(occurrences: dict[str, int]) -> dict[Keys, int]:
    """Grams that follow one another, as passages, each with how often it typically occurs."""
    grams = {tuple(gram.split(" ")): n for gram, n in sorted(occurrences.items())}
    ending: dict[Keys, list[Keys]] = defaultdict(list)
    starting: dict[Keys, list[Keys]] = defaultdict(list)
    for gram in grams:
        if len(gram) == GRAM:
            ending[gram[1:]].append(gram)
            starting[gram[:-1]].append(gram)
    following = {}
    for overlap in ending.keys() & starting.keys():
        sides = ending[overlap], starting[overlap]
        first, second = (max(side, key=grams.__getitem__) for side in sides)
        if min(grams[first], grams[second]) >= LINK_SHARE * max(
            sum(map(grams.__getitem__, s)) for s in sides
        ):
            following[first] = second
    passages, followers, done = {}, set(following.values()), set()
    # A circle has no first gram, so it comes last and is entered anywhere.
    for gram in sorted(grams, key=followers.__contains__):
        chain = []
        while gram and gram not in done:
            done.add(gram)
            chain.append(gram)
            gram = following.get(gram, ())
        if chain:
            counts = sorted(map(grams.__getitem__, chain))
            passages[(*chain[0], *(link[-1] for link in chain[1:]))] = counts[len(counts) // 2]
    return passages


def _boilerplate(passages: dict[Keys, int], uses: dict[str, int]) -> list[Keys]:
    """The passages that are long, or that are the main use of their words."""
    # Notices come in variants: "Example Ltd." and "Example Inc." account for "example" together.
    in_sentences: Counter[str] = Counter()
    for passage, n in passages.items():
        if len(passage) < GRAM:
            in_sentences.update(dict.fromkeys(passage, n))
    chosen = []
    for passage, n in passages.items():
        brought = {
            key: in_sentences[key] if len(passage) < GRAM else n * passage.count(key) for key in passage
        }
        own = [key for key in brought if key in uses and brought[key] >= OWN_SHARE * uses[key]]
        if len(own) >= OWN_WORDS or (len(passage) >= LONG_PASSAGE and not uses.keys().isdisjoint(passage)):
            chosen.append(passage)
    return chosen


def _with_neighbours(chosen: list[Keys], passages: dict[Keys, int]) -> list[Keys]:
    """The ``chosen``, and the pieces that adjoin a long one and are about as frequent or more so.

    A copied story falls into pieces wherever it uses a stock phrase, and a copy must lose all or none.
    """
    by_end = defaultdict(list)
    for passage in passages:
        by_end[passage[: GRAM - 1]].append(passage)
        by_end[passage[1 - GRAM :]].append(passage)
    found = dict.fromkeys(chosen)
    for passage in chosen:
        reached, least = [passage] * (len(passage) >= LONG_PASSAGE), LINK_SHARE * passages[passage]
        for _ in range(MAX_PIECES):
            overlaps = (own[at : at + GRAM - 1] for own in reached for at in range(len(own) - GRAM + 2))
            near = dict.fromkeys(other for overlap in overlaps for other in by_end.get(overlap, ()))
            reached = [other for other in near if other not in found and passages[other] >= least]
            found |= dict.fromkeys(reached)
    return list(found)


def _tally_repeats(batch: TokenBatch, repeats: Sequence[Repeat], stop_words: frozenset[str]) -> Tally:
    """For each repeat, the documents that lose some of it, those that lose much, and the copies."""
    places, owners, goes = find_repeats(batch, repeats)
    is_content = ~np.fromiter(map(stop_words.__contains__, batch.words), bool, len(batch.words))
    is_content[0] = False
    sources, is_copy = find_copies(batch, places, is_content)
    goes |= (is_copy & (np.bincount(sources, goes, len(is_copy)) > 0))[sources]
    pairs, n_words = np.unique((sources * len(repeats) + owners)[goes], return_counts=True)
    sources, owners = np.divmod(pairs, len(repeats))
    much = np.array([min((repeat.text.count(" ") + 1) / 2, LONG_PASSAGE) for repeat in repeats])
    chosen = owners, owners[n_words >= much[owners]], owners[is_copy[sources]]
    counts = np.column_stack([np.bincount(own, minlength=len(repeats)) for own in chosen])
    return Tally([repeat.text for repeat in repeats], counts, batch.n_documents)
