"""The report's main charts for matplotlib, from the extra ``plot``.

Each function returns a pyplot figure. One that draws a single panel can draw into your own ``ax``.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fpi_topics.corpus.documents import list_names, match_column
from fpi_topics.errors import InputError
from fpi_topics.model.display import topic_color
from fpi_topics.model.fitted import Model, as_fitted
from fpi_topics.report import layout
from fpi_topics.report.breakdown import sets_scale, unbroken_runs
from fpi_topics.report.effects import listed_terms
from fpi_topics.report.figures import (
    ACCENT,
    NEUTRAL,
    TITLE_LENGTH,
    WARNING,
    chosen_topics,
    finished,
    new_axes,
    new_panels,
    plain,
    topic_titles,
)
from fpi_topics.topics.ranking import top_word_ids
from fpi_topics.workflow.documents import place_documents

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from fpi_topics.workflow import PassageTopics, Prevalence
    from fpi_topics.workflow.prevalences.effects import Curve, Effects

__all__ = [
    "plot_effects",
    "plot_map",
    "plot_passages",
    "plot_prevalence",
    "plot_simplex",
    "plot_support",
    "plot_topic_counts",
    "plot_words",
]

# Inches for each bar or dot in a list of them.
ROW_HEIGHT = 0.22
OPEN_DOT: dict[str, Any] = {"s": 16, "facecolors": "white", "clip_on": False, "zorder": 3}
TRIANGLE = np.array([[0.5, np.sqrt(3) / 2], [0, 0], [1, 0]])


def plot_words(
    model: Model,
    *,
    topics: Iterable[int] | None = None,
    n_words: int = 10,
    ranking: str = "relevance",
    weight: float | None = None,
) -> Figure:
    """Draw a panel for each topic, with its share and its best words' probabilities.

    Parameters
    ----------
    model : TopicModel
        A fitted model.
    topics : iterable of int, optional
        The topics to draw. By default all are drawn.
    n_words : int, default 10
        The number of best words for each topic.
    ranking : {"relevance", "probability", "frex"}, default "relevance"
        How they are chosen, as in `TopicModel.top_words`.
    weight : float, optional
        The ranking's weight, as in `TopicModel.top_words`.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which you can show, change or save.
    """
    fitted = as_fitted(model)
    chosen, titles, words = chosen_topics(fitted, topics), topic_titles(fitted), fitted.vocabulary
    best = top_word_ids(fitted.topics, fitted.word_counts, n_words, ranking, weight)
    panels = new_panels(len(chosen), 3.2, 0.7 + ROW_HEIGHT * best.shape[1])
    for ax, topic in zip(panels, chosen, strict=True):
        ax.barh(range(best.shape[1]), fitted.topics[topic, best[topic]], color=topic_color(topic))
        _name_rows(ax, [plain(words[column]) for column in best[topic]])
        ax.set_title(f"{titles[topic]} ({fitted.shares[topic]:.1%})", fontsize="medium", loc="right")
        _in_percent(ax.xaxis)
    return finished(panels[0])


def plot_map(model: Model, *, ax: Axes | None = None) -> Figure:
    """Draw the topics as circles with areas by share, each joined to those with the most similar words.

    Parameters
    ----------
    model : TopicModel
        A fitted model.
    ax : matplotlib Axes, optional
        The axes to draw into. By default a new figure is made.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which you can show, change or save.
    """
    fitted = as_fitted(model)
    n_topics = fitted.n_topics
    centres, radii, links = layout.map_topics(layout.topic_distances(fitted.topics), fitted.shares)
    height = 4 + 0.35 * np.sqrt(n_topics)
    ax = new_axes(ax, layout.MAP_WIDTH * height, height)
    from matplotlib.patches import Circle

    for pair in links:
        ax.plot(*centres[list(pair)].T, color=NEUTRAL, linewidth=0.8, zorder=0)
    for topic, (name, words) in enumerate(zip(fitted.given_names, fitted.top_words(1), strict=True)):
        x, y = centres[topic]
        ax.add_patch(Circle((x, y), radii[topic], color=topic_color(topic)))
        ax.text(x, y, str(topic), color="white", fontsize="small", ha="center", va="center_baseline")
        ax.text(x, y + radii[topic] + 0.005, plain(name or words[0]), fontsize="small", ha="center", va="top")
    ax.set(xlim=(-0.05, layout.MAP_WIDTH + 0.05), ylim=(1.05, -0.02), aspect="equal")
    ax.set_axis_off()
    return finished(ax)


def plot_simplex(
    model: Model, documents: Any, *, topics: Iterable[int] | None = None, ax: Axes | None = None
) -> Figure:
    """Draw documents in the triangle of three topics, or as a histogram between two.

    Parameters
    ----------
    model : TopicModel
        A fitted model.
    documents : Corpus, or anything else that `TopicModel.transform` takes
        A document is shown if the chosen topics make up at least half of it.
    topics : iterable of int, optional
        The two or three corners. By default they are topic 0 and the two most often mixed with it.
    ax : matplotlib Axes, optional
        The axes to draw into. By default a new figure is made.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which you can show, change or save.
    """
    fitted = as_fitted(model)
    _, proportions, lengths, _ = place_documents(fitted, documents)
    proportions, titles = proportions[lengths > 0], topic_titles(fitted)
    corners = (
        [0, *layout.companion_topics(proportions)[0]] if topics is None else chosen_topics(fitted, topics)
    )
    if len(corners) not in (2, 3):
        raise InputError(f"A simplex is drawn between two or three topics, not {len(corners)}.")
    shares = proportions[:, corners]
    shares = shares[shares.sum(axis=1) >= layout.MIN_CORNER_SHARE]
    shares /= shares.sum(axis=1, keepdims=True)
    ax = new_axes(ax, 6, 5.5 if len(corners) == 3 else 3)
    ax.set_title(f"{len(shares):,} of {len(proportions):,} documents", fontsize="small", loc="left")
    if len(corners) == 2:
        ax.hist(shares[:, 1], bins=40, range=(0, 1), color=ACCENT)
        ax.set_xticks([0, 0.5, 1], [titles[corners[0]], "even mix", titles[corners[1]]])
        ax.set_ylabel("documents")
        return finished(ax)
    colors = np.array([topic_color(topic) for topic in corners])[shares.argmax(axis=1)]
    size = np.clip(1e4 / (len(shares) + 1), 2, 25)
    ax.fill(*TRIANGLE.T, facecolor="none", edgecolor=NEUTRAL)
    xs, ys = (shares @ TRIANGLE).T
    ax.scatter(xs, ys, s=size, c=colors, alpha=0.5, linewidths=0, rasterized=True)
    for topic, (x, y), side in zip(corners, TRIANGLE, ("center", "left", "right"), strict=True):
        ax.text(x, y + (0.03 if y else -0.05), titles[topic], color=topic_color(topic), ha=side)
    ax.set(ylim=(-0.08, 0.95), aspect="equal")
    ax.set_axis_off()
    return finished(ax)


def plot_support(model: Model, *, topics: Iterable[int] | None = None, ax: Axes | None = None) -> Figure:
    """Draw, for each topic, the number of fitted documents inside, on and outside its facet.

    Parameters
    ----------
    model : TopicModel
        A fitted model that has ``facets_``.
    topics : iterable of int, optional
        The topics to draw. By default all are drawn.
    ax : matplotlib Axes, optional
        The axes to draw into. By default a new figure is made.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which you can show, change or save.
    """
    fitted = as_fitted(model)
    chosen, titles = chosen_topics(fitted, topics), topic_titles(fitted)
    if not fitted.facets:
        raise InputError(
            "This model has no facets to plot. They come from gfpi or bfpi, with two or more topics."
        )
    facets = [fitted.facets[topic] for topic in chosen]
    ax = new_axes(ax, 8.5, 1.3 + ROW_HEIGHT * len(chosen))
    left = np.zeros(len(chosen))
    for counts, color, meaning in (
        ([facet.n_inside for facet in facets], ACCENT, "use the topic"),
        ([facet.n_documents for facet in facets], NEUTRAL, "skip it: on the facet"),
        ([facet.n_outside for facet in facets], WARNING, "outside"),
    ):
        ax.barh(range(len(chosen)), counts, left=left, color=color, label=meaning)
        left = left + counts
    _name_rows(ax, [titles[topic] + " (weak)" * fitted.facets[topic].weak for topic in chosen])
    ax.set_xlabel("documents")
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
    return finished(ax)


def plot_prevalence(model: Model, found: Prevalence, *, topics: Iterable[int] | None = None) -> Figure:
    """Draw a panel for each topic, with its shares by group or period and their intervals.

    Groups are dots and periods are a line; both together are a line for each group. A row of very few
    documents is an open dot, which sets no scale and stays at the edge if it lies beyond.

    Parameters
    ----------
    model : TopicModel
        The fitted model, which names the topics.
    found : Prevalence
        The result of `fpi_topics.workflow.prevalence`.
    topics : iterable of int, optional
        The topics to draw. By default all are drawn.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which you can show, change or save.
    """
    fitted = as_fitted(model)
    chosen, titles = chosen_topics(fitted, topics), topic_titles(fitted)
    if found.means.shape[1] != fitted.n_topics:
        raise InputError(
            f"This prevalence is of {found.means.shape[1]} topics, but the model has {fitted.n_topics}."
        )
    if found.starts is None:
        panels = new_panels(len(chosen), 3.2, 0.9 + ROW_HEIGHT * len(found.sizes), sharey=True)
    else:
        panels = new_panels(len(chosen), 3.4, 2.2)
    for ax, topic in zip(panels, chosen, strict=True):
        (_draw_groups if found.starts is None else _draw_periods)(ax, found, topic)
        ax.set_title(titles[topic], fontsize="medium", loc="left")
    if found.starts and found.groups:
        by_group = {str(line.get_label()): line for line in panels[0].get_lines()}
        lines, names = list(by_group.values()), list(map(plain, by_group))
        panels[0].figure.legend(
            lines, names, loc="outside lower center", ncols=len(panels[:4]) + 1, frameon=False
        )
    return finished(panels[0])


def plot_passages(
    model: Model,
    found: PassageTopics,
    document: int = 0,
    *,
    topics: Iterable[int] | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw the topics along one long document, as stacked bands.

    Parameters
    ----------
    model : TopicModel
        A fitted model.
    found : PassageTopics
        What `fpi_topics.workflow.passage_topics` gave.
    document : int, default 0
        The document's position among those that it was given.
    topics : iterable of int, optional
        The topics to draw. By default all are drawn.
    ax : matplotlib Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib.figure.Figure
        A passage with no known word is left blank.
    """
    fitted = as_fitted(model)
    chosen, own = chosen_topics(fitted, topics), np.flatnonzero(found.rows == document)
    if not len(own) or found.proportions.shape[1] != fitted.n_topics:
        raise InputError(f"These are not this model's passages of a document at position {document!r}.")
    ax, titles = new_axes(ax, 10, 4), topic_titles(fitted)
    shares = (found.proportions[own] * (found.lengths[own, None] > 0))[:, chosen]
    ax.stackplot(
        np.append(found.starts[own], found.ends[own[-1]]) / max(1, found.ends[own[-1]]),
        np.vstack([shares, shares[-1]]).T,
        step="post",
        colors=list(map(topic_color, chosen)),
        labels=[titles[topic] for topic in chosen],
    )
    ax.set(xlim=(0, 1), ylim=(0, 1), xlabel="Place in the document", title=plain(found.ids[own[0]]))
    _in_percent(ax.xaxis)
    _in_percent(ax.yaxis)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, reverse=True)
    return finished(ax)


def plot_effects(
    model: Model, found: Effects, *, along: str | None = None, topics: Iterable[int] | None = None
) -> Figure:
    """Draw a panel for each coefficient with its intervals, or one for each topic with its curve and band.

    A coefficient's dot is filled if its adjusted p-value is below one minus the confidence.

    Parameters
    ----------
    model : TopicModel
        The fitted model, which names the topics.
    found : Effects
        The result of `fpi_topics.workflow.estimate_effects`.
    along : str, optional
        The column of numbers or dates whose curve to draw. By default the coefficients are drawn, but for
        the intercept and those of splines; if that leaves none, the first curve is.
    topics : iterable of int, optional
        The topics to draw. By default all are drawn.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which you can show, change or save.
    """
    fitted = as_fitted(model)
    chosen, titles = chosen_topics(fitted, topics), topic_titles(fitted)
    if found.estimates.shape[1] != fitted.n_topics:
        raise InputError(
            f"These effects are of {found.estimates.shape[1]} topics, but the model has {fitted.n_topics}."
        )
    if along is None and (rows := listed_terms(found)):
        return finished(_draw_coefficients(found, rows, chosen, titles))
    columns = list(dict.fromkeys(curve.column for curve in found.curves))
    column = columns[0] if along is None else match_column(along, columns)
    if column is None:
        choice = f"Choose from {list_names(columns)}." if columns else "The formula has no number or date."
        raise InputError(f"There is no curve along {along!r}. {choice}")
    return finished(_draw_curves([curve for curve in found.curves if curve.column == column], chosen, titles))


def plot_topic_counts(rows: Iterable[Any]) -> Figure:
    """Draw a panel for each measure of a scan, and mark the suggested number of topics.

    Parameters
    ----------
    rows : iterable
        The result of `fpi_topics.workflow.scan_topic_counts`.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which you can show, change or save.
    """
    ordered = sorted(rows, key=lambda row: row.n_topics)
    if not ordered:
        raise InputError("There are no rows to plot. Give the result of scan_topic_counts.")
    measures = {
        "perplexity": "Perplexity (lower is better)",
        "coherence": "Coherence (higher is better)",
        "diversity": "Diversity (higher is better)",
        "n_weak": "Weakly supported topics",
    }
    panels = new_panels(len(measures), 3, 2.6)
    for ax, (field, title) in zip(panels, measures.items(), strict=True):
        values = np.array([getattr(row, field) for row in ordered], dtype=float)
        ax.plot([row.n_topics for row in ordered], values, "o-", color=ACCENT, markersize=4, clip_on=False)
        for row in ordered:
            if row.suggested:
                ax.axvline(row.n_topics, color=WARNING, linestyle="--", label=f"suggested: {row.n_topics}")
        ax.set_title(title, fontsize="medium", loc="left")
        ax.set_xlabel("topics")
        ax.locator_params(axis="both" if field == "n_weak" else "x", integer=True, nbins=6)
    panels[-1].set_ylim(0, max(panels[-1].get_ylim()[1], 1))
    if any(row.suggested for row in ordered):
        panels[0].legend(frameon=False, fontsize="small")
    return finished(panels[0])


def _draw_groups(ax: Axes, found: Prevalence, topic: int) -> None:
    rows, is_solid, color = np.arange(len(found.sizes)), sets_scale(found), topic_color(topic)
    means, top = found.means[:, topic], _top(found, topic)
    ax.hlines(rows, found.lows[:, topic], found.highs[:, topic], color=color, linewidth=6, alpha=0.3)
    ax.plot(means[is_solid], rows[is_solid], "o", color=color, markersize=5, clip_on=False)
    if not is_solid.all():
        ax.scatter(means[~is_solid].clip(max=top), rows[~is_solid], edgecolors=color, **OPEN_DOT)
    _name_rows(ax, list(map(plain, found.labels)))
    ax.set_xlim(0, top)
    _in_percent(ax.xaxis)


def _draw_periods(ax: Axes, found: Prevalence, topic: int) -> None:
    groups, starts = found.groups or [""] * len(found.sizes), np.array(found.starts)
    is_solid, top = sets_scale(found), _top(found, topic)
    for number, group in enumerate(dict.fromkeys(groups)):
        own, color = np.flatnonzero(np.array(groups) == group), topic_color(number if found.groups else topic)
        own, thin = own[is_solid[own]], own[~is_solid[own]]
        if len(thin):
            ax.scatter(starts[thin], found.means[thin, topic].clip(max=top), edgecolors=color, **OPEN_DOT)
        for rows in (own[run] for run in unbroken_runs(starts[own].tolist())):
            ends = found.lows[rows, topic], found.highs[rows, topic]
            ax.fill_between(starts[rows], *ends, color=color, alpha=0.2, linewidth=0)
            ax.plot(starts[rows], found.means[rows, topic], ".-", color=color, markersize=3, label=group)
    _in_dates(ax.xaxis)
    ax.set_ylim(0, top)
    _in_percent(ax.yaxis)


def _top(found: Prevalence, topic: int) -> float:
    return 1.05 * float(np.fmax(found.means, found.highs)[sets_scale(found), topic].max()) or 0.01


def _draw_coefficients(found: Effects, rows: list[int], topics: list[int], titles: list[str]) -> Axes:
    panels = new_panels(len(rows), 3.2 + 2 / min(len(rows), 4), 1 + ROW_HEIGHT * len(topics), sharey=True)
    colors, places = [topic_color(topic) for topic in topics], range(len(topics))
    for ax, row in zip(panels, rows, strict=True):
        is_clear = found.p_adjusted[row, topics] < 1 - found.confidence
        ax.axvline(0, color=NEUTRAL, linewidth=0.8)
        ends = 100 * found.lows[row, topics], 100 * found.highs[row, topics]
        ax.hlines(places, *ends, colors=colors, linewidth=6, alpha=0.3)
        faces = np.where(is_clear, colors, "white").tolist()
        ax.scatter(100 * found.estimates[row, topics], places, s=25, c=faces, edgecolors=colors, zorder=3)
        _name_rows(ax, [titles[topic] for topic in topics])
        ax.set_title(plain(found.terms[row], 2 * TITLE_LENGTH), fontsize="medium", loc="left")
        ax.set_xlabel("points of share")
    return panels[0]


def _draw_curves(curves: list[Curve], topics: list[int], titles: list[str]) -> Axes:
    panels = new_panels(len(topics), 3.4, 2.4)
    for ax, topic in zip(panels, topics, strict=True):
        for number, (_, group, values, means, lows, highs) in enumerate(curves):
            color = topic_color(number if group else topic)
            ax.fill_between(values, lows[:, topic], highs[:, topic], color=color, alpha=0.2, linewidth=0)
            ax.plot(values, means[:, topic], color=color)
        if not isinstance(curves[0].values[0], float):
            _in_dates(ax.xaxis)
        ax.set_title(titles[topic], fontsize="medium", loc="left")
        ax.set_xlabel(plain(curves[0].column))
        ax.set_ylim(0, min(ax.get_ylim()[1], 1.02))
        _in_percent(ax.yaxis)
    if curves[0].group:
        names = [plain(str(curve.group)) for curve in curves]
        panels[0].figure.legend(
            panels[0].get_lines(), names, loc="outside lower center", ncols=4, frameon=False
        )
    return panels[0]


def _in_dates(axis: Any) -> None:
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    locator = AutoDateLocator(minticks=3, maxticks=7)
    axis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))


def _name_rows(ax: Axes, names: Sequence[str]) -> None:
    ax.set_yticks(range(len(names)), names)
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)


def _in_percent(axis: Any) -> None:
    axis.get_major_locator().set_params(nbins=4, steps=[1, 2, 5, 10])
    axis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
