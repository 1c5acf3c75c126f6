"""The compiled loops of a fit. Sparse matrices arrive as their three CSR arrays."""

import numpy as np

from fpi_topics.runtime.compiled import intrinsics, kernel, subroutine
from fpi_topics.topics.kernels import plain
from fpi_topics.topics.kernels.constants import (
    HALF,
    LONG_STRIDE,
    MAX_DECAY,
    ONE,
    PLAIN_STEPS,
    STEEPNESS,
    TINY,
    WIDTH,
    ZERO,
)

divide, load, multiply_add, prefetch, spread, store, total = intrinsics(
    "fpi_topics.topics.kernels.lanes",
    "divide",
    "load",
    "multiply_add",
    "prefetch",
    "spread",
    "store",
    "total",
)

# A table of fewer numbers than this stays in the cache by itself, and a cache line holds so many.
CACHED_SIZE, LINE = 400_000, 16


@subroutine(inline=True)
def _fetch_rows(table: np.ndarray, words: np.ndarray, first: int, last: int) -> None:
    """Start loading a document's rows of a large table all at once; one by one, each would stall."""
    if table.size > CACHED_SIZE:
        width = table.shape[1]
        for entry in range(first, last):
            for column in range(0, width, LINE):
                prefetch(table, words[entry] * width + column)


@kernel(plain=plain.gather, fast_math=True)
def gather(
    starts: np.ndarray, words: np.ndarray, counts: np.ndarray, table: np.ndarray, out: np.ndarray
) -> None:
    """``out = matrix @ table``. Here and below, a table's width is a whole number of lanes."""
    width = table.shape[1]
    for document in range(len(out)):
        first, last = starts[document], starts[document + 1]
        _fetch_rows(table, words, first, last)
        for column in range(0, width, WIDTH):
            # Two running sums, so that one addition need not wait for the one before.
            even = odd = spread(ZERO)
            for entry in range(first, last - 1, 2):
                at, after = np.uintp(entry), np.uintp(entry + 1)
                even = multiply_add(spread(counts[at]), load(table, words[at] * width + column), even)
                odd = multiply_add(spread(counts[after]), load(table, words[after] * width + column), odd)
            if (last - first) % 2:
                even = multiply_add(
                    spread(counts[last - 1]), load(table, words[last - 1] * width + column), even
                )
            store(out, document * width + column, multiply_add(spread(ONE), even, odd))


@kernel(plain=plain.scatter, fast_math=True)
def scatter(
    starts: np.ndarray, words: np.ndarray, counts: np.ndarray, table: np.ndarray, out: np.ndarray
) -> None:
    """``out += matrix.T @ table``."""
    width = table.shape[1]
    for document in range(len(table)):
        _fetch_rows(out, words, starts[document], starts[document + 1])
        for column in range(0, width, WIDTH):
            own = load(table, document * width + column)
            for entry in range(np.uintp(starts[document]), np.uintp(starts[document + 1])):
                place = words[entry] * width + column
                store(out, place, multiply_add(spread(counts[entry]), own, load(out, place)))


@kernel(plain=plain.sample_product, fast_math=True)
def sample_product(
    starts: np.ndarray, words: np.ndarray, by_document: np.ndarray, by_word: np.ndarray, out: np.ndarray
) -> None:
    """For each stored cell, the dot product of its document's row and its word's row; never zero."""
    width = by_word.shape[1]
    for document in range(len(by_document)):
        _fetch_rows(by_word, words, starts[document], starts[document + 1])
        for entry in range(np.uintp(starts[document]), np.uintp(starts[document + 1])):
            product = spread(TINY)
            for column in range(0, width, WIDTH):
                own = load(by_document, document * width + column)
                product = multiply_add(own, load(by_word, words[entry] * width + column), product)
            out[entry] = total(product)


@kernel(plain=plain.fold_in, fast_math=True)
def fold_in(
    starts: np.ndarray,
    words: np.ndarray,
    counts: np.ndarray,
    topics: np.ndarray,
    prior: np.float32,
    leanings: np.ndarray,
    tolerance: np.float32,
    max_steps: int,
    proportions: np.ndarray,
    room: np.ndarray,
) -> None:
    """Fill ``proportions`` by EM under fixed ``topics`` (words x topics), each document by itself.

    A topic's pseudo-tokens in a document are ``prior`` plus its entry of ``leanings`` (documents x topics).
    ``room`` is flat scratch space for n_topics + 2 rows as long as the longest document, in whole lanes.
    """
    n_topics = topics.shape[1]
    for document in range(len(proportions)):
        first, n_entries = starts[document], starts[document + 1] - starts[document]
        _fetch_rows(topics, words, first, first + n_entries)
        # Rows of room: each topic's probabilities of this document's words, their counts, their ratios.
        width = (n_entries + WIDTH - 1) // WIDTH * WIDTH
        seen, ratios = n_topics * width, (n_topics + 1) * width
        if width:
            for row in range(n_topics + 1):
                store(room, (row + 1) * width - WIDTH, spread(ZERO))
        length = prior * np.float32(n_topics)
        for entry in range(n_entries):
            room[seen + entry] = counts[first + entry]
            length += counts[first + entry]
            word = words[first + entry]
            for k in range(n_topics):
                room[np.uintp(k * width + entry)] = topics[word, k]
        for k in range(n_topics):
            proportions[document, k] = 1 / n_topics
            length += leanings[document, k]
        per_token = ONE / length
        for step in range(max_steps):
            stride = LONG_STRIDE if step % 2 and step > PLAIN_STEPS else ONE
            for lane in range(0, width, WIDTH):
                probability = spread(TINY)
                for k in range(n_topics):
                    share = spread(proportions[document, k])
                    probability = multiply_add(share, load(room, k * width + lane), probability)
                store(room, ratios + lane, divide(load(room, seen + lane), probability))
            change = ZERO
            for k in range(n_topics):
                gain = spread(ZERO)
                for lane in range(0, width, WIDTH):
                    gain = multiply_add(load(room, ratios + lane), load(room, k * width + lane), gain)
                earlier = proportions[document, k]
                updated = (earlier * total(gain) + (prior + leanings[document, k])) * per_token
                change = max(change, abs(updated - earlier))
                proportions[document, k] = max(earlier + stride * (updated - earlier), HALF * updated)
            if change < tolerance and stride == ONE:
                break


@subroutine(inline=True)
def _decay(x: np.float32) -> np.float32:
    """exp(-x) for x >= 0 by repeated squaring: unlike the library's, it vectorises. Exact to 1e-4."""
    u = min(x, MAX_DECAY) * np.float32(1 / 32)
    y = ONE - u * (ONE - u * (HALF - u * np.float32(1 / 6)))
    y *= y
    y *= y
    y *= y
    y *= y
    return y * y


@kernel(plain=plain.facet_density, fast_math=True)
def facet_density(
    heights: np.ndarray,
    precisions: np.ndarray,
    shapes: np.ndarray,
    density: np.ndarray,
    slope: np.ndarray,
    on_facet: np.ndarray,
    inside: np.ndarray,
) -> None:
    """The density of each height above a facet, minus its log's slope, and the two parts' posteriors.

    Arrays are facets x documents. A row of ``shapes`` holds the peak height of the on-facet part at unit
    width, the inside part's peak height, centre and inverse variance, and the outliers' peak height.
    """
    for k in range(len(heights)):
        on_peak, inside_peak, centre = shapes[k, 0], shapes[k, 1], shapes[k, 2]
        inverse_variance, outlier_peak = shapes[k, 3], shapes[k, 4]
        for document in range(heights.shape[1]):
            height, precision = heights[k, document], precisions[k, document]
            scaled, offset = height * precision, height - centre
            on = on_peak * precision * _decay(HALF * scaled * scaled)
            fade = _decay(STEEPNESS * abs(scaled))
            edge = (ONE if scaled > ZERO else fade) / (ONE + fade)
            within = inside_peak * edge * _decay(HALF * offset * offset * inverse_variance)
            tail = ONE / (ONE + height * height)
            stray = outlier_peak * tail * tail
            total = on + within + stray
            share = ONE / total
            density[k, document] = total
            slope[k, document] = share * (
                (on * scaled - within * STEEPNESS * (ONE - edge)) * precision
                + within * offset * inverse_variance
                + stray * np.float32(4) * height * tail
            )
            on_facet[k, document] = on * share
            inside[k, document] = within * share
