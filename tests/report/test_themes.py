import pytest

from fpi_topics import TopicModel
from fpi_topics.workflow import topic_tree

MARKUP = "</script><b id=evil>=1+1"


@pytest.fixture(scope="module")
def many(make_corpus):
    """Documents as lists of tokens, and a model of 21 topics in three fields. One field's word is markup."""
    themes = {
        f"{field}{k}": " ".join([field, *(f"{field}{k}{letter}" for letter in "abcde")])
        for field in ("sea", "food", "space")
        for k in range(7)
    }
    texts = make_corpus(themes, 630, " ").texts
    tokens = [[MARKUP if word == "sea" else word for word in text.split()] for text in texts]
    return TopicModel(21, solver="search").fit(tokens), tokens


def test_few_topics_have_no_tree(unpacked, model, corpus):
    assert unpacked(model, corpus, verdicts=False)["tree"] is None


def test_the_page_opens_with_themes_at_any_level(visit, written, many):
    tree, page = topic_tree(*many), visit(written(*many, verdicts=False), width=375)
    assert page.locator("section").first.get_attribute("id") == "themes"
    assert page.text_content("#themes-count") == "5 themes"
    for n_themes in (21, 8, 3):
        page.fill("#n-themes", str(n_themes))
        themes = tree.themes(n_themes)
        assert page.locator(".theme h3").all_text_contents() == [theme.name for theme in themes]
        assert page.locator(".theme .measure").all_text_contents() == [f"{own.share:.1%}" for own in themes]
        assert (
            sorted(map(int, page.locator(".theme:first-child .chip").all_text_contents())) == themes[0].topics
        )
    assert MARKUP in "".join(page.locator(".theme h3").all_text_contents())
    assert not page.locator("#evil").count()
    assert page.evaluate("document.documentElement.scrollWidth - innerWidth") <= 0

    page.click(".theme:first-child .more")
    last = page.locator(".theme:first-child .chip").last
    last.click()
    page.wait_for_selector(f"#profile-name .chip:text-is('{last.text_content()}')")
