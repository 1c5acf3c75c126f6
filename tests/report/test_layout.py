import numpy as np
import pytest
from scipy.spatial.distance import cdist

from fpi_topics.report.layout import MAP_WIDTH, companion_topics, map_topics, topic_distances


def test_distances_are_hellingers():
    topics = np.random.default_rng(0).dirichlet(np.ones(30), 5)
    np.testing.assert_allclose(topic_distances(topics), cdist(topics**0.5, topics**0.5) / 2**0.5, atol=1e-7)


@pytest.mark.parametrize("n_topics", [1, 2, 3, 5, 20, 100])
@pytest.mark.parametrize("kind", ["random", "disjoint", "copies"])
def test_circles_fit_the_box_and_stay_apart(n_topics, kind):
    generator = np.random.default_rng(n_topics)
    topics = {
        "random": generator.dirichlet(np.full(200, 0.1), n_topics),
        "disjoint": np.eye(n_topics),
        "copies": np.full((n_topics, 4), 0.25),
    }[kind]
    shares = generator.dirichlet(np.ones(n_topics))
    centres, radii, links = map_topics(topic_distances(topics), shares)
    np.testing.assert_allclose(radii**2 / np.sum(radii**2), shares)
    assert (centres >= radii[:, None]).all()
    assert (centres + radii[:, None] <= [MAP_WIDTH + 1e-9, 1 + 1e-9]).all()
    assert (cdist(centres, centres) + np.eye(n_topics) >= radii[:, None] + radii).all()
    assert len(links) >= n_topics - 1


def test_families_of_topics_lie_together():
    generator = np.random.default_rng(0)
    family = np.arange(20) % 4
    topics = (
        generator.dirichlet(np.full(500, 0.05), 4)[family] + generator.dirichlet(np.full(500, 0.05), 20)
    ) / 2
    centres = map_topics(topic_distances(topics), np.full(20, 0.05)).centres
    middles = [centres[family == own].mean(axis=0) for own in range(4)]
    assert (cdist(centres, middles).argmin(axis=1) == family).all()


def test_companions_are_the_topics_most_mixed_in():
    proportions = np.array([[0.5, 0, 0, 0.5], [0.9, 0, 0.1, 0], [0, 1, 0, 0]])
    assert companion_topics(proportions)[0].tolist() == [3, 2]
