"""The page as a reader meets it. The fixture `visit` checks every test for errors and requests."""

import copy
import dataclasses
import re
from dataclasses import replace

import numpy as np
import pytest

from fpi_topics import Corpus, TopicModel
from fpi_topics.report import sample
from fpi_topics.workflow import assess_topics, prevalence

HOSTILE = "</script><b id=evil>=1+1<img src=x onerror=alert(1)><!-- $data &amp;"


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def sections(page):
    return page.eval_on_selector_all("section[data-label]", "all => all.map(section => section.id)")


def search(page, query, outcome):
    page.fill("#query", query)
    page.wait_for_selector(f"#search-count:text-is('{outcome}')", timeout=10_000)


def overflow(page):
    return page.evaluate("document.documentElement.scrollWidth - innerWidth")


def test_topics_follow_clicks_and_the_slider(visit, written, model, corpus, topic_of):
    page = visit(written(model, corpus, by="label", time="year", title="Four themes"))
    assert page.title() == "Four themes"
    assert "4 topics in 241 documents, from 2000 to 2005" in page.text_content("#summary")
    assert texts(page, ".overview .measure") == [f"{share:.1%}" for share in model.topic_shares_]

    page.click(".overview tbody tr:nth-child(3) .list")
    page.wait_for_selector("#profile-name .chip:text-is('2')")
    for stop in (0, 6, 10):
        page.fill("#relevance", str(stop))
        assert texts(page, "#words button") == model.top_words(20, weight=stop / 10)[2]
    marked = set(texts(page, "#typical mark"))
    assert marked
    assert marked <= set(model.top_words(12)[2])
    theme = next(name for name, topic in topic_of.items() if topic == 2)
    assert texts(page, ".intervals th")[0] == theme
    assert texts(page, ".heat tbody tr:nth-child(3) td") == [
        f"{100 * mean:.0f}" for mean in prevalence(model, corpus, by="label").means[:, 2]
    ]
    facet = model.facets_[2]
    assert texts(page, ".evidence .selected .number") == list(
        map(str, (facet.n_inside, facet.n_documents, facet.n_outside))
    )

    page.click(".node[data-topic='1']")
    page.wait_for_selector("#profile-name .chip:text-is('1')")
    page.go_back()
    page.wait_for_selector("#profile-name .chip:text-is('2')")
    page.check("#same-scale")
    assert len(set(texts(page, "#trends svg"))) == 1


def test_search(visit, written, model, corpus, topic_of):
    page = visit(written(model, corpus))

    def holding(pattern):
        return f"{sum(bool(re.search(pattern, text)) for text in corpus)} documents"

    search(page, "ROCKET", holding("rocket"))
    assert set(texts(page, "#results mark")) == {"rocket"}
    assert texts(page, "#search-topics .chip")[0] == str(topic_of["space"])
    page.click("#more-results")
    assert page.locator("#results article").count() == 12
    search(page, "ocket", "No document matches.")
    search(page, "creme", holding("crème"))
    search(page, "violin rock", holding("(?=.*violin).*rocket"))
    search(page, '"rocket the comet"', holding("rocket the comet"))
    search(page, "(.* [\\", "No document matches.")
    search(page, "doc-17", "1 document")

    page.fill("#query", "")
    page.select_option("#search-topic", str(topic_of["sea"]))
    assert page.text_content("#search-count") == "60 documents"
    page.click("#words button")
    assert page.text_content("#search-count") == holding(model.top_words(1)[0][0])


def test_simplex_puts_a_document_at_its_topic(visit, written, model, corpus, topic_of):
    page = visit(written(model, corpus, by="label"))
    corners = [topic_of[name] for name in ("sea", "food", "space")]
    for select, topic in zip(page.locator("#corners select").all(), corners, strict=True):
        select.select_option(str(topic))
    n_shown = np.count_nonzero(model.transform(corpus)[:-1, corners].sum(axis=1) >= 0.5)
    assert f"shows the {n_shown} in which" in page.text_content("#simplex-note")
    box = page.locator("canvas").bounding_box()
    width, bottom = box["width"], box["height"] - 16
    for name, (x, y) in {"sea": (width / 2, 18), "food": (18, bottom), "space": (width - 18, bottom)}.items():
        page.click("canvas", position={"x": x, "y": y})
        assert texts(page, "#simplex-document header > bdi") == [name]
    page.locator("#corners select").last.select_option(label="All other topics")
    assert page.text_content("#simplex-note") == "This shows all 240 non-empty documents."


def test_keyboard(visit, written, model, corpus):
    page = visit(written(model, corpus, time="year"), fragment="#topic-3")
    assert page.input_value("#topic") == "3"
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.wait_for_selector("#profile-name .chip:not(:text-is('3'))")
    page.press(".node[data-topic='3']", "Space")
    page.wait_for_selector("#profile-name .chip:text-is('3')")
    page.press("#next", "Enter")
    assert page.input_value("#topic") == "0"
    page.press("#relevance", "ArrowLeft")
    assert page.text_content("#weight") == "0.5"
    page.press("#profile-prevalence [tabindex='0']", "ArrowRight")
    assert re.fullmatch(r"2000[\d.]+% \([\d.]+% to [\d.]+%\), 40 documents", page.text_content("#tooltip"))
    before = page.text_content("#simplex-document header")
    page.press("canvas", "ArrowRight")
    assert page.text_content("#simplex-document header") != before


def test_hostile_text_stays_text(visit, written, model, corpus):
    tokens = [[f"{HOSTILE}{word}" for word in text.split()[:-1:2]] for text in corpus]
    groups = [name and f"{HOSTILE}{name}" for name in corpus.column("label")]
    listed = Corpus(tokens=tokens, ids=[HOSTILE] * len(corpus), metadata={HOSTILE: groups})
    prose = Corpus(
        [f"{HOSTILE} \ud800\u202e {text}" for text in corpus], ids=listed.ids, metadata=listed.metadata
    )
    for fitted, documents in (
        (TopicModel(4, solver="search").fit(listed), listed),
        (copy.deepcopy(model), prose),
    ):
        path = written(fitted.rename({0: HOSTILE}), documents, by=HOSTILE, title=HOSTILE)
        page = visit(path, width=360)
        search(page, "<b id=evil>", "240 documents")
        page.hover(".node[data-topic='1']")
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        for place in ("h1", "#profile-name", "#typical header", "#typical p", "#results p", ".heat thead"):
            assert HOSTILE in texts(page, place)[0]
        assert page.locator("#evil, img").count() == 0
        assert overflow(page) <= 0
        plain = visit(path, ready="noscript table", java_script_enabled=False)
        assert HOSTILE in plain.text_content("noscript tbody")
        assert plain.locator("#evil, img").count() == 0


def test_the_policy_stops_a_script_that_was_added(visit, written, model, corpus):
    path = written(model, corpus)
    added = b"<script>document.title = 'changed'</script></body>"
    path.write_bytes(path.read_bytes().replace(b"</body>", added))
    assert visit(path).title() == "Topics"
    assert "Content Security Policy" in visit.faults.pop()


def test_a_damaged_file_says_so(visit, written, model, corpus):
    path = written(model, corpus)
    path.write_bytes(path.read_bytes().replace(b">H4sI", b">AAAA"))
    assert not visit(path, ready="#summary:has-text('may be damaged')").is_visible("main")


@pytest.mark.parametrize(
    ("n_topics", "method", "expected"),
    [
        (1, "gfpi", ["topics", "profile", "search"]),
        (2, "gfpi", ["topics", "profile", "simplex", "evidence", "search"]),
        (3, "spa", ["topics", "profile", "map", "simplex", "evidence", "search"]),
    ],
)
def test_few_topics_and_no_facets(visit, written, corpus, n_topics, method, expected):
    page = visit(written(TopicModel(n_topics, method=method, solver="search").fit(corpus), corpus), width=360)
    assert sections(page) == expected
    assert page.locator("#facets").count() == (n_topics > 1 and method != "spa")
    assert not re.search("NaN|undefined|null", page.text_content("main"))
    assert overflow(page) <= 0


def test_many_topics_of_unnamed_counts_fold_and_print(visit, written, monkeypatch):
    counts = np.random.default_rng(0).poisson(0.02 + 5 * np.tile(np.repeat(np.eye(40), 4, axis=1), (8, 1)))
    model = TopicModel(40, solver="search").fit(counts)
    model.facets_ = [
        dataclasses.replace(facet, weak=topic == 39) for topic, facet in enumerate(model.facets_)
    ]
    monkeypatch.setattr(sample, "MAX_DOCUMENTS", 100)
    page = visit(written(model, counts, by=np.arange(320) % 30, time=[2020] * 319 + [2021]))
    assert texts(page, ".evidence tr:has(.badge) .chip") == ["39"]
    assert set(texts(page, ".overview .badge")) == {"Not tested"}
    for place in ("#search-lead", "#simplex-note"):
        assert "a random sample of 100 of the 320 documents" in page.text_content(place)
    assert "24 largest of 30 groups" in page.text_content("#groups-note")
    assert page.locator(".overview tbody tr:visible").count() == 20
    page.click("#topics .more")
    assert page.locator(".overview tbody tr:visible").count() == 40
    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_selector("#map-chart svg[width='326']")
    assert overflow(page) <= 0

    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator(".evidence tbody tr:visible").count() == 40
    assert page.locator("#appendix section:visible").count() == 40
    assert not page.is_visible("nav")


def test_chinese_and_right_to_left(visit, written, make_corpus):
    pytest.importorskip("rjieba")
    themes = {"zh": "足球 比赛 冠军 球队 教练 联赛", "ar": "اقتصاد سوق أسهم شركة نفط تجارة"}
    corpus = make_corpus(themes, 60, separator="，")
    model = TopicModel(2, solver="search").fit(corpus)
    page = visit(written(model, corpus))
    for name, direction in (("zh", "ltr"), ("ar", "rtl")):
        page.select_option("#topic", str(model.transform([themes[name]]).argmax()))
        assert set(texts(page, "#typical mark")) == set(themes[name].split())
        assert page.eval_on_selector("#typical p", "p => getComputedStyle(p).direction") == direction
    search(page, "军", f"{sum('军' in text for text in corpus)} documents")


def test_without_text(visit, written, model, corpus):
    page = visit(written(model, corpus, include_text=False), color_scheme="dark")
    page.click("canvas")
    assert sections(page) == ["topics", "profile", "map", "simplex", "evidence"]
    assert page.locator("article").count() == 0


@pytest.mark.filterwarnings("ignore::fpi_topics.TopicWarning")
@pytest.mark.parametrize(("pipeline", "name"), [("text", "Joint FPI"), ("paper", "GFPI")])
def test_the_page_names_the_algorithm_and_what_cbc_did(visit, written, corpus, pipeline, name):
    model = TopicModel(4, solver="search", pipeline=pipeline).fit(corpus)
    model.facets_[0] = replace(model.facets_[0], solver="cbc", moved=0.123)
    page = visit(written(model, corpus))
    about = page.inner_text("#about")
    assert name in about
    assert ("refined" in about) == (pipeline == "text")
    assert "CBC, moved 0.12" in page.inner_text("#evidence-table")


def test_the_page_gives_the_verdicts_and_the_text_of_no_topic(visit, written, themed_texts, theme_words):
    rng, words = np.random.default_rng(0), sorted(set().union(*theme_words.values()))
    notice = "sent from my handheld gadget kindly excuse typos brevity and odd spelling"
    texts_ = [*themed_texts[0], *(f"{notice} {word}" for word in words)]
    model = TopicModel(4, keep_boilerplate=True).fit(texts_)
    chatter = [" ".join([*rng.choice(words, 3), "abc bcd cde def efg fgh"]) for _ in range(30)]
    documents, by = [*texts_, *chatter], ["news"] * len(texts_) + ["chatter"] * 30
    page = visit(written(model, documents, by=by))
    verdicts = assess_topics(model, documents)
    assert sorted(verdict.status for verdict in verdicts) == ["doubtful", *["trusted"] * 3]
    assert texts(page, ".overview .badge") == [verdict.status.capitalize() for verdict in verdicts]
    assert "repeated passage" in page.text_content("#verdicts-table")
    left = 1 - model.explained(documents)
    assert f"{left.mean():.0%} belongs to no topic. 1 topic is doubtful" in page.text_content("#summary")
    assert f"to {left[-30:].mean():.0%} (chatter)" in page.text_content("#groups-note")

    page = visit(written(model, documents, verdicts=False))
    assert set(texts(page, ".overview .badge")) == {"Not tested"}


def test_a_model_of_long_documents_shows_typical_passages(visit, written, themed_texts, theme_words):
    books = ["\n\n".join(themed_texts[0][start::12]) for start in range(12)]
    page = visit(written(TopicModel(3, split="paragraphs").fit(books), books, by=["a", "b"] * 6))
    assert page.text_content("#typical h3") == "Typical passages"
    assert set(texts(page, "#typical mark")) <= theme_words["sport"]
    assert not theme_words["space"] & set(page.text_content("#typical").split())
