import json
from copy import copy
from itertools import pairwise

import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage

from fpi_topics import InputError, TopicModel
from fpi_topics.workflow import topic_tree
from fpi_topics.workflow.linkage import ward_pairs

FIELDS = {"sport": 4, "food": 3, "law": 2}


@pytest.fixture(scope="module")
def planted():
    """Nine subjects in three fields. A document has words of its subject, of its field and of all fields."""
    rng, texts, fields = np.random.default_rng(0), [], []
    for field, n_subjects in FIELDS.items():
        for subject in "abcd"[:n_subjects]:
            for _ in range(40):
                own = [f"{subject}{field}{letter}" for letter in rng.choice(list("klmnop"), 12)]
                shared = [f"{field}{letter}" for letter in rng.choice(list("xyz"), 3)]
                texts.append(" ".join([*own, *shared, *rng.choice(["lorem", "ipsum", "dolor", "amet"], 5)]))
                fields.append(field)
    model = TopicModel(9, solver="search").fit(texts)
    return model, texts, np.array(fields), topic_tree(model, [*texts, ""])


def test_themes_are_the_fields_and_are_named_by_the_words_that_their_topics_share(planted):
    model, texts, fields, tree = planted
    themes = tree.cut(3)[model.transform(texts).argmax(axis=1)]
    np.testing.assert_array_equal(np.array(list(FIELDS))[themes], fields)
    for theme, field in zip(tree.themes(3), FIELDS, strict=True):
        assert sorted(theme.name.split(", ")[:3]) == [field + letter for letter in "xyz"]
        assert theme.share == pytest.approx(np.mean(fields == field), abs=0.02)


def test_cuts_are_nested_and_shares_add_up(planted):
    model, texts, _, tree = planted
    shares, cuts = model.transform(texts).mean(axis=0), [tree.cut(n) for n in range(1, 10)]
    for coarse, fine in pairwise(cuts):
        assert len(set(zip(coarse, fine, strict=True))) == len(set(fine)) == len(set(coarse)) + 1
    for n, cut in enumerate(cuts, 1):
        listed = [theme.share for theme in tree.themes(n)]
        np.testing.assert_allclose(listed, np.bincount(cut, shares))
        assert listed == sorted(listed, reverse=True)
    assert len({node.name for node in tree.nodes}) == 17


def test_a_cut_is_a_model(planted, tmp_path):
    model, texts, fields, tree = planted
    tree.to_model(3).save(tmp_path / "cut.fpi")
    cut = TopicModel.load(tmp_path / "cut.fpi")
    assert cut.topic_names_ == [theme.name for theme in tree.themes(3)]
    np.testing.assert_allclose(cut.topic_shares_, [theme.share for theme in tree.themes(3)], atol=1e-6)
    np.testing.assert_array_equal(np.array(list(FIELDS))[cut.transform(texts).argmax(axis=1)], fields)
    assert cut.unexplained_ == pytest.approx(1 - cut.explained(texts).mean())
    np.testing.assert_allclose(tree.to_model(9).components_[tree.cut(9)], model.components_)


def test_topics_that_the_documents_do_not_use_are_placed_by_their_words(planted):
    model, texts, _, tree = planted
    few = topic_tree(model, texts[:3])
    assert sorted(own.topics for own in few.themes(3)) == sorted(own.topics for own in tree.themes(3))


def test_the_linkage_is_wards_with_weights_as_copies():
    rng = np.random.default_rng(0)
    points, copies = rng.normal(size=(15, 4)), rng.integers(1, 4, 15)

    def groups(pairs, labels):
        members = [{label} for label in labels]
        for first, second in pairs:
            members.append(members[first] | members[second])
        return members[-14:]

    expected = linkage(np.repeat(points, copies, axis=0), "ward")[:, :2].astype(int)
    found = ward_pairs(points, copies.astype(float))
    assert groups(found, range(15)) == groups(expected, np.repeat(range(15), copies))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("n_topics", [1, 2, 3])
def test_few_topics_without_a_word_in_common(n_topics):
    texts = ["goal match coach", "oven flour butter", "judge jury trial"] * 10
    tree = topic_tree(TopicModel(n_topics).fit(texts), iter(texts))
    assert sorted(tree.cut(n_topics)) == list(range(n_topics))
    assert tree.themes(1)[0].share == pytest.approx(1)


def test_given_names_stay_and_the_tree_outlives_a_change_of_the_model(model, corpus):
    named = copy(model).rename({0: "Farm"})
    tree = topic_tree(named, corpus)
    named.rename({0: "Other"})
    assert tree.nodes[0].name == tree.to_model(4).topic_names_[0] == "Farm"


def test_mistakes(model, corpus):
    tree = topic_tree(model, corpus)
    for n_themes in (0, 5, 2.0, True):
        with pytest.raises(InputError, match="themes"):
            tree.cut(n_themes)
    with pytest.raises(InputError, match="No document holds"):
        topic_tree(model, ["", "zugzwang"])


def test_the_command(command, model, corpus):
    tree = topic_tree(model, corpus)
    lines = command("tree model.fpi texts.csv").out.splitlines()
    assert lines[1].split() == ["2", "100.0%", "All", "topics"]
    assert sorted(line.split("%")[1].strip("| ") for line in lines[1:]) == sorted(n.name for n in tree.nodes)
    result = json.loads(command("tree model.fpi texts.csv --cut 3 --json -o cut.fpi").out)
    assert result["cut"] == tree.cut(3).tolist()
    assert [node["parts"] for node in result["nodes"]] == [list(node.parts) for node in tree.nodes]
    assert TopicModel.load("cut.fpi").topic_names_ == [theme["name"] for theme in result["themes"]]
    assert len(command("tree model.fpi texts.csv --cut 3").out.splitlines()) == 6
    assert "--cut" in command("tree model.fpi texts.csv -o other.fpi", 1).err
    assert "at most 4" in command("tree model.fpi texts.csv --cut 5", 1).err
    assert "is an input" in command("tree model.fpi texts.csv --cut 2 -o model.fpi", 1).err
