import copy
import io
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from fpi_topics import InputError, TopicModel
from fpi_topics.errors import MissingExtraError
from fpi_topics.report import plots
from fpi_topics.workflow import passage_topics, prevalence

pyplot = pytest.importorskip("matplotlib.pyplot")


@pytest.fixture(autouse=True)
def _draw_and_close():
    """Every figure of a test must also render."""
    pyplot.switch_backend("agg")
    yield
    figures = list(map(pyplot.figure, pyplot.get_fignums()))
    pyplot.close("all")
    for figure in figures:
        figure.savefig(io.BytesIO(), format="raw", dpi=30)


def test_passages(model):
    first, _, third, _ = (" ".join(words) for words in model.top_words())
    text = f"{first}\n\n{'z' * 40}\n\n{third}"
    found = passage_topics(model, ["", text], split="paragraphs")
    (panel,) = plots.plot_passages(model, found, 1).axes
    drawn = [band.get_paths()[0] for band in panel.collections]
    at = [[band.contains_point((x, 0.45)) for band in drawn] for x in (0.1, 0.5, 0.9)]
    assert [np.flatnonzero(own).tolist() for own in at] == [[0], [], [2]]
    with pytest.raises(InputError, match="position 2"):
        plots.plot_passages(model, found, 2)


def test_words(model):
    named = copy.deepcopy(model).rename({2: r"$\not a formula{$"})
    panel = plots.plot_words(named, topics=[0, 2], n_words=5).axes[1]
    words = [label.get_text() for label in panel.get_yticklabels()]
    assert words == model.top_words(5)[2]
    columns = list(map(model.vocabulary_.index, words))
    np.testing.assert_allclose([bar.get_width() for bar in panel.patches], model.components_[2, columns])


def test_map_draws_into_given_axes(model):
    figure, (_, ax) = pyplot.subplots(1, 2)
    assert plots.plot_map(model, ax=ax) is figure
    areas = np.array([circle.radius**2 for circle in ax.patches])
    np.testing.assert_allclose(areas / areas.sum(), model.topic_shares_)


def test_simplex(model, topic_of):
    documents = ["rocket " * 200, "oven " * 200, "rocket oven " * 100, "violin " * 200, ""]
    corners = [topic_of[name] for name in ("space", "food", "sea")]
    dots = plots.plot_simplex(model, documents, topics=corners).axes[0].collections[0].get_offsets()
    np.testing.assert_allclose(dots, [[0.5, 0.866], [0, 0], [0.25, 0.433]], atol=0.01)
    bars = plots.plot_simplex(model, documents, topics=corners[:2]).axes[0].patches
    assert [bars[0].get_height(), bars[-1].get_height(), sum(bar.get_height() for bar in bars)] == [1, 1, 3]
    assert len(plots.plot_simplex(model, documents).axes[0].texts) == 3


def test_support(model):
    inside, on, outside = plots.plot_support(model).axes[0].containers
    for bars, field in ((inside, "n_inside"), (on, "n_documents"), (outside, "n_outside")):
        assert [bar.get_width() for bar in bars] == [getattr(facet, field) for facet in model.facets_]


def test_prevalence(model, corpus):
    groups, years = prevalence(model, corpus, by="label"), prevalence(model, corpus, time="year")
    dots, line = (
        plots.plot_prevalence(model, found, topics=[3]).axes[0].lines[0] for found in (groups, years)
    )
    np.testing.assert_allclose(dots.get_xdata(), groups.means[:, 3])
    np.testing.assert_allclose(line.get_ydata(), years.means[:, 3])
    both = plots.plot_prevalence(model, prevalence(model, corpus, by="label", time="year"), topics=[0])
    assert [text.get_text() for text in both.legends[0].texts] == groups.labels


def test_topic_counts():
    rows = [
        SimpleNamespace(
            n_topics=k, perplexity=900 / k, coherence=0.1, diversity=1, n_weak=None, suggested=k == 3
        )
        for k in (9, 2, 3)
    ]
    curve, suggestion = plots.plot_topic_counts(rows).axes[0].lines
    assert curve.get_xydata().tolist() == [[2, 450], [3, 300], [9, 100]]
    assert list(suggestion.get_xdata()) == [3, 3]


def test_refusals(model, corpus):
    single = TopicModel(1).fit(corpus)
    for plot, message in (
        (lambda: plots.plot_words(model, topics=[4]), "no topic 4"),
        (lambda: plots.plot_simplex(model, corpus, topics=[1, 1, 2]), "each once"),
        (lambda: plots.plot_simplex(single, corpus), "two or three"),
        (lambda: plots.plot_support(single), "no facets"),
        (lambda: plots.plot_prevalence(single, prevalence(model, corpus, by="label")), "of 4 topics"),
        (lambda: plots.plot_topic_counts([]), "no rows"),
    ):
        with pytest.raises(InputError, match=message):
            plot()


def test_the_extra_is_named(model, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(MissingExtraError, match="'plot' extra"):
        plots.plot_map(model)
