"""Measure what boilerplate and long documents do to a fit.

python -m benchmarks.messy [--data DIR] [--only SECTION ...] [--seed N] [--quick]
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import normalized_mutual_info_score as nmi

from benchmarks.command import run
from benchmarks.publish import table
from benchmarks.topics.bench import Bench
from benchmarks.topics.families import TITLES, Labelled, build
from fpi_topics import TopicModel

SPOILT = ("agnews", "bbc")
FOOTER = (
    "This message and any attachments are confidential and intended solely for the named recipient. "
    "If you received it in error please notify the sender immediately and delete all copies."
)
LETTER = (
    "Dear Councillor {}, as a resident of {} I urge you to reject the proposed quarry beside our wetland. "
    "Blasting and lorries would ruin the habitat of otters, herons and newts, and pollute the brook. "
    "I have lived on {} Lane for years, and I beg the planning committee to refuse the permit. "
    "Yours faithfully, {} {}"
)
N_COPIES, TWEET_WORDS = 400, 30
# A junk word is a word of the repeated text that is not among so many top words of a topic of the clean text.
CLEAN_TOP_WORDS = 20
# The number of long documents, and the texts that each joins.
N_LONG, JOINED = 30, {"bbc": 60, "agnews": 200}
SPLITS = (None, 200, "paragraphs")


class Spoilt(NamedTuple):
    texts: list[str]  # any added documents come last
    repeated: str


def read(bench: Bench, name: str) -> Labelled:
    """A corpus as it stands, which is how the family "multi" takes it."""
    return build(bench, "multi", name)


def spoil(texts: list[str], rng: np.random.Generator) -> dict[str, Spoilt]:
    words = [word for text in texts for word in text.split() if word.isalpha()]
    original = texts[rng.integers(len(texts))]
    tweet = " ".join(original.split()[:TWEET_WORDS])

    def drawn(n_words: int) -> list[str]:
        return [words[place] for place in rng.integers(len(words), size=n_words)]

    def with_footer(share: float) -> Spoilt:
        chosen = rng.permutation(len(texts)) < share * len(texts)
        return Spoilt(
            [text + f"\n\n{FOOTER}" * int(has) for text, has in zip(texts, chosen, strict=True)], FOOTER
        )

    def near_copy() -> str:
        copy = np.array(original.split(), object)
        copy[rng.choice(len(copy), 2, replace=False)] = drawn(2)
        return " ".join(copy)

    def letters(form: str) -> Spoilt:
        return Spoilt(texts + [form.format(*drawn(form.count("{}"))) for _ in copies], form)

    copies = range(N_COPIES)
    return {
        "nothing": Spoilt(texts, ""),
        "a footer on 5%": with_footer(0.05),
        "a footer on 50%": with_footer(0.5),
        "retweets": Spoilt(texts + [f"RT @user{number}: {tweet}" for number in copies], tweet),
        "near-copies": Spoilt(texts + [near_copy() for _ in copies], original),
        "letters with five blanks": letters(LETTER),
        "letters with a signature": letters(LETTER.format("Reed", "Ashby", "Mill", "{}", "{}")),
    }


def boilerplate(bench: Bench) -> str:
    rows = []
    for name in SPOILT:
        texts, truth = read(bench, name)
        clean = TopicModel(truth.shape[1], random_state=bench.seed).fit(texts)
        usual = set().union(*clean.top_words(CLEAN_TOP_WORDS))
        for title, (documents, repeated) in spoil(texts, np.random.default_rng(bench.seed)).items():
            junk, row = set(re.findall(r"\w+", repeated.lower())) - usual, [TITLES[name], title]
            for keep in (False, True):
                model = TopicModel(truth.shape[1], random_state=bench.seed, keep_boilerplate=keep)
                main_topics = model.fit_transform(documents)[: len(texts)].argmax(axis=1)
                n_junk = max(len(junk.intersection(words)) for words in model.top_words(10))
                row += [f"{nmi(truth.argmax(axis=1), main_topics):.3f}", str(n_junk)]
            rows.append(row)
    return table(["corpus", "added", "NMI, default", "junk words", "NMI, kept", "junk words"], rows)


def untouched(bench: Bench) -> str:
    rows = []
    for name, title in TITLES.items():
        texts = read(bench, name).texts
        # With no limit on the vocabulary, the counts differ by the boilerplate alone.
        default, kept = (
            TopicModel(1, min_df=1, max_df=1.0, max_words=None, split=None, keep_boilerplate=keep).fit(texts)
            for keep in (False, True)
        )
        left, whole = (np.ravel(model.count(texts).sum(axis=1)) for model in (default, kept))
        n_whole = sum(repeat.is_whole for repeat in default.boilerplate_)
        repeats = (len(default.boilerplate_) - n_whole, n_whole)
        emptied = np.sum((left == 0) & (whole > 0))
        rows.append([title, f"{len(texts):,}", *repeats, f"{1 - left.sum() / whole.sum():.2%}", emptied])
    header = ["corpus", "documents", "repeated passages", "repeated documents", "words left out"]
    return table([*header, "documents emptied"], rows)


def join(source: Labelled, n_joined: int, rng: np.random.Generator) -> tuple[list[str], np.ndarray]:
    """Long documents that use no text twice, and each subject's share of their words."""
    lengths = np.array([len(text.split()) for text in source.texts])
    is_left, documents, shares = np.ones(len(lengths), bool), [], []
    for wanted in rng.dirichlet(np.ones(source.truth.shape[1]), N_LONG):
        chances = is_left * (source.truth @ (wanted / source.truth[is_left].sum(axis=0).clip(min=1)))
        rows = rng.permutation(rng.choice(len(lengths), n_joined, replace=False, p=chances / chances.sum()))
        is_left[rows] = False
        documents.append("\n\n".join(source.texts[row] for row in rows))
        shares.append(lengths[rows] @ source.truth[rows] / lengths[rows].sum())
    return documents, np.array(shares)


def recovery(shares: np.ndarray, proportions: np.ndarray) -> tuple[float, float]:
    """The mean correlation of a subject with its topic, and a document's mean total variation."""
    correlations = np.corrcoef(shares.T, proportions.T)[: shares.shape[1], shares.shape[1] :]
    subjects, topics = linear_sum_assignment(correlations, maximize=True)
    return correlations[subjects, topics].mean(), np.abs(shares - proportions[:, topics]).sum(
        axis=1
    ).mean() / 2


def long_documents(bench: Bench) -> str:
    rows = []
    for name, n_joined in JOINED.items():
        source = read(bench, name)
        n_joined = min(n_joined, len(source.texts) // N_LONG)
        documents, shares = join(source, n_joined, np.random.default_rng(bench.seed))
        size = f"{np.mean([len(document.split()) for document in documents]):,.0f}"
        automatic = TopicModel(1).fit(documents).split_
        for split in SPLITS:
            found = TopicModel(shares.shape[1], random_state=bench.seed, split=split).fit_transform(documents)
            setting = f"`{split}`" + " (the default's choice)" * (split == automatic)
            rows.append([TITLES[name], size, setting, *(f"{own:.3f}" for own in recovery(shares, found))])
    return table(["corpus", "words a document", "`split`", "correlation", "error"], rows)


SECTIONS = {"messy-boilerplate": boilerplate, "messy-untouched": untouched, "messy-long": long_documents}


def main(argv: Sequence[str] | None = None) -> None:
    run(__doc__.splitlines()[0], SECTIONS, TITLES, ["fpi-topics", "numpy", "scipy"], argv)


if __name__ == "__main__":
    main()
