"""Measure the tree of topics, splits, and the topics that an update adds.

python -m benchmarks.editing [--data DIR] [--only tree split new-subjects] [--seeds 3]
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.cluster.hierarchy import fcluster, linkage
from sklearn.metrics import adjusted_mutual_info_score as ami

from benchmarks.publish import DEFAULT_DATA, publish, table
from benchmarks.topics.bench import Bench
from benchmarks.topics.families import TITLES
from benchmarks.topics.subjects import count
from fpi_topics import TopicModel, TopicWarning
from fpi_topics.workflow import merge_topics, merged_numbers, split_topic, topic_tree, update_model

# Each corpus's number of topics. The tree's constants were chosen on the first five.
TREES = {
    "bills_subtopics": 136,
    "20ng": 50,
    "bbc": 40,
    "agnews": 40,
    "searchsnippets": 40,
    "stackexchange_tags": 60,
    "r8": 40,
    "de_10kgnad": 30,
}
SPLITS = ("bbc", "agnews", "searchsnippets", "stackoverflow", "20ng")
# Each corpus's number of earlier documents. The update's constants were chosen without the search snippets.
EARLIER = {
    "bbc": 1000,
    "agnews": 3000,
    "20ng": 5000,
    "stackoverflow": 5000,
    "bills_subtopics": 4000,
    "searchsnippets": 4000,
    "zh_thucnews_titles": 5000,
}
BATCH_SIZES, NEW_SHARE = (200, 500, 1500), 0.1
# In a surge, one old subject has this share of the batch, and the others the rest.
SURGE_SHARE, SURGE_SIZE = 0.5, 500
# For each seed, so many subjects are kept back in turn.
N_HELD = 2


class Source(NamedTuple):
    texts: np.ndarray
    labels: np.ndarray


@cache
def read(bench: Bench, name: str) -> Source:
    """Texts with their coarsest label: for Stack Exchange, the site."""
    texts, labels = bench.read_labelled(name)
    return Source(np.array(texts, object), np.array([own[0].partition(":")[0] for own in labels]))


@cache
def counts_of(bench: Bench, name: str) -> sp.csr_matrix:
    return count(list(read(bench, name).texts))


def hierarchy(newsgroup: str) -> str:
    """One of the six usual groups of newsgroups."""
    if "religion" in newsgroup or "atheism" in newsgroup:
        return "religion"
    return newsgroup.partition(".")[0]


def tree_row(bench: Bench, name: str, seed: int) -> list[float]:
    counts, labels = counts_of(bench, name), read(bench, name).labels
    labels = list(map(hierarchy, labels)) if name == "20ng" else labels
    classes, truth = np.unique(labels, return_inverse=True)
    n_themes, model = len(classes), TopicModel(TREES[name], random_state=seed).fit(counts)
    proportions, tree = model.transform(counts), topic_tree(model, counts)
    main, cut, merged = proportions.argmax(axis=1), tree.cut(n_themes), tree.to_model(n_themes)
    meetings = np.eye(TREES[name])[main].T @ np.eye(n_themes)[truth]
    in_merged = merged.transform(counts)
    found = [
        cut[main],
        (proportions @ np.eye(n_themes)[cut]).argmax(axis=1),
        in_merged.argmax(axis=1),
        TopicModel(n_themes, random_state=seed).fit_transform(counts).argmax(axis=1),
        fcluster(linkage(np.sqrt(model.components_), "ward"), n_themes, "maxclust")[main],
        meetings.argmax(axis=1)[main],
    ]
    gap = abs(in_merged.mean(axis=0) - merged.topic_shares_).max()
    return [n_themes, *(ami(truth, groups) for groups in found), gap]


def trees(bench: Bench, seeds: range) -> str:
    rows = []
    for name, n_topics in TREES.items():
        n_themes, *scores, gap = np.mean([tree_row(bench, name, seed) for seed in seeds], axis=0)
        rows.append([TITLES[name], n_topics, int(n_themes), *(f"{own:.3f}" for own in scores), f"{gap:.1%}"])
    ours = ["cut, main topic", "cut, summed", "cut as a model"]
    others = ["flat fit", "Ward", "by the labels"]
    return table(["corpus", "topics", "themes", *ours, *others, "share gap"], rows)


def splits(bench: Bench, seeds: range) -> str:
    rows = []
    for name in SPLITS:
        counts, labels = counts_of(bench, name), read(bench, name).labels
        model, scores = TopicModel(len(set(labels))).fit(counts), []
        main = model.transform(counts).argmax(axis=1)
        for seed in seeds:
            pair = np.random.default_rng(seed).choice(model.n_topics_, 2, replace=False)
            merged = merge_topics(model, pair)
            again = split_topic(merged, counts, merged_numbers(model, pair)[pair[0]])
            own = np.isin(main, pair)
            found = [stage.transform(counts[own]).argmax(axis=1) for stage in (model, merged, again)]
            scores.append([ami(labels[own], groups) for groups in found])
        rows.append([TITLES[name], *(f"{score:.3f}" for score in np.mean(scores, axis=0))])
    return table(["corpus", "as fitted", "merged", "split again"], rows)


class Trial(NamedTuple):
    kind: str
    size: int
    n_added: int
    is_found: bool  # whether most of an added topic's documents are on the new subject
    share: float  # of the batch, in the added topics


def trials(bench: Bench, name: str, seed: int) -> Iterator[Trial]:
    (texts, labels), rng = read(bench, name), np.random.default_rng(seed)
    subjects = np.unique(labels)
    for held in rng.choice(subjects, N_HELD, replace=False):
        new, old = (rng.permutation(np.flatnonzero(rows)) for rows in (labels == held, labels != held))
        earlier, later = np.split(old, [EARLIER[name]])
        model = TopicModel(len(subjects) - 1, random_state=seed).fit(list(texts[earlier]))
        is_surging = labels[later] == labels[later[0]]
        surging = later[is_surging][: int(SURGE_SHARE * SURGE_SIZE)]
        batches = [("surge", SURGE_SIZE, np.append(surging, later[~is_surging][: len(surging)]))]
        for size in BATCH_SIZES:
            n_new = int(NEW_SHARE * size)
            if size <= len(later) and n_new <= len(new):
                same, mixed = (rng.choice(later, n, replace=False) for n in (size, size - n_new))
                batches += [("same", size, same), ("new", size, np.append(new[:n_new], mixed))]
        for kind, size, rows in batches:
            updated = update_model(model, list(texts[rows]), add_topics=True)
            added = range(model.n_topics_, updated.n_topics_)
            is_found, share = False, 0.0
            if added:
                proportions = updated.transform(list(texts[rows]))
                members = [labels[rows][proportions.argmax(axis=1) == topic] for topic in added]
                is_found = any(2 * np.sum(own == held) > len(own) for own in members)
                share = proportions[:, added].sum(axis=1).mean()
            yield Trial(kind, size, len(added), is_found, share)


def new_subjects(bench: Bench, seeds: range) -> str:
    def tally(outcomes: list[bool]) -> str:
        return f"{sum(outcomes)} of {len(outcomes)}" if outcomes else "-"

    def row(title: str, done: list[Trial]) -> list[str]:
        new = [trial for trial in done if trial.kind == "new"]
        shares = [trial.share for trial in new if trial.is_found]
        return [
            title,
            *(tally([trial.is_found for trial in new if trial.size == size]) for size in BATCH_SIZES),
            f"{np.mean(shares):.1%}" if shares else "-",
            tally([trial.n_added > trial.is_found for trial in new]),
            *(tally([own.n_added > 0 for own in done if own.kind == kind]) for kind in ("same", "surge")),
        ]

    found = {name: [trial for seed in seeds for trial in trials(bench, name, seed)] for name in EARLIER}
    rows = [row(TITLES[name], done) for name, done in found.items()]
    rows.append(row("*all*", [trial for done in found.values() for trial in done]))
    sizes = [f"found in {size:,}" for size in BATCH_SIZES]
    return table(["corpus", *sizes, "its share", "another added", "false alarms", "added in a surge"], rows)


MEASURES: dict[str, Callable[[Bench, range], str]] = {
    "tree": trees,
    "split": splits,
    "new-subjects": new_subjects,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, default=DEFAULT_DATA)
    parser.add_argument("--only", nargs="+", choices=MEASURES, default=list(MEASURES))
    parser.add_argument("--seeds", type=int, default=3, help="the number of seeds (default: 3)")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", TopicWarning)
    # No peer is fitted, so the cache stays unused.
    bench = Bench(arguments.data, Path(), seed=0, quick=False)
    bench.check_corpora([*TREES, *SPLITS, *EARLIER])
    for measure in arguments.only:
        publish(measure, MEASURES[measure](bench, range(arguments.seeds)))


if __name__ == "__main__":
    main()
