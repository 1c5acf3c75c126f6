import numpy as np
import pytest

from benchmarks import embeddings


def test_a_quick_run_finds_plain_subjects_by_every_method(quick_rows, monkeypatch):
    pytest.importorskip("tokenizers")
    monkeypatch.setattr(embeddings, "JOBS", [("multi", "mams"), ("fine", "banking77")])
    precisions, errors = ([*map(float, row[2:6])] for row in quick_rows(embeddings.main) if row[0] == "all")
    assert min(precisions) > 0.95
    assert max(errors) < 0.05


def test_a_peer_gets_its_best_reading_despite_outliers_and_a_missing_topic():
    truth = np.eye(3, dtype=bool)[[0] * 30 + [1] * 19 + [2]]
    vectors, clusters = truth @ np.eye(3)[[0, 1, 1]], np.array([-1] * 20 + [0] * 10 + [1] * 20)
    found = embeddings.readings(vectors, clusters, 3, own=np.full((50, 2), 0.1))
    assert all(own.shape == (50, 3) and own.mean(axis=0).sum() == pytest.approx(1) for own in found)
    assert embeddings.best_scores(truth, found[:1])[1] == pytest.approx(2 / 3 - 0.38)
    assert embeddings.best_scores(truth, found) == pytest.approx(((1 + 19 / 20) / 2, 0.02))


def test_a_loss_to_the_better_peer_is_shown_as_one():
    scores = np.tile([0.9, 0.5, 0.9, 0.6, 0.7], (len(embeddings.JOBS), 1))
    assert embeddings.score_table(scores, max).count("| -0.200, **behind** |") == 17
    assert embeddings.score_table(scores, min).count("| -0.100 |") == 17
