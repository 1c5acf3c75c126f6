import json
import shutil

import numpy as np
import pytest

from fpi_topics.export import save_pyldavis, to_bow

pyldavis = pytest.importorskip("pyLDAvis.gensim_models")


def strict_json(text):
    return json.JSONDecoder(parse_constant=pytest.fail).raw_decode(text)[0]


@pytest.mark.parametrize("kind", ["default", "zeros"])
def test_the_library_prepares_the_gensim_model(models, texts, kind):
    lda = models[kind].to_gensim()
    options = {"sort_topics": False, "start_index": 0, "n_jobs": 1, "lambda_step": 0.5}
    prepared = pyldavis.prepare(lda, to_bow(models[kind], texts), lda.id2word, **options)
    assert strict_json(prepared.to_json())["topic.order"] == [0, 1, 2, 3, 4]
    first = prepared.topic_info.query("Category == 'Topic0'").nlargest(1, "Freq").Term.tolist()
    assert first == models[kind].top_words(1, ranking="probability")[0]


@pytest.mark.parametrize("kind", ["zeros", "twins", "one"])
def test_the_pages_data_are_finite_and_in_the_models_order(models, kind, tmp_path):
    save_pyldavis(models[kind], tmp_path / "page.html")
    circles = strict_json((tmp_path / "page.html").read_text("utf-8").partition('LDAvis("#vis", ')[2])[
        "mdsDat"
    ]
    np.testing.assert_allclose(circles["Freq"], 100 * models[kind].topic_shares_)
    assert np.isfinite([circles["x"], circles["y"]]).all()


@pytest.fixture
def open_page(tmp_path):
    """Opens a model's page in Chromium. The test fails on any error or request."""
    playwright, problems = pytest.importorskip("playwright.sync_api"), []
    executable = shutil.which("chromium") or pytest.skip("Chromium is not installed")
    flags = [
        "--disable-gpu",
        "--disable-quic",
        "--disable-background-networking",
        "--disable-component-update",
    ]
    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=executable, args=flags).new_page(offline=True)
        page.on("pageerror", problems.append)
        page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.on("request", lambda request: request.is_navigation_request() or problems.append(request.url))

        def open_(model):
            path = tmp_path / f"{model.n_topics_}.html"
            save_pyldavis(model, path)
            page.goto(path.as_uri())
            return page

        yield open_
    assert not problems


def test_the_page_works_offline_with_the_models_numbers(open_page, models, hostile):
    model = models["default"]
    page = open_page(model)
    assert page.locator("text.txt").all_text_contents() == ["0", "1", "2", "3", "4"]
    page.select_option("#topics", label=f"0: {model.topic_names_[0]}")
    assert f"Topic 0 ({model.topic_shares_[0]:.1%}".removesuffix(".0%").rstrip("%") in page.text_content(
        ".bubble-tool"
    )
    assert page.locator("text.terms").first.text_content() == model.top_words(1, ranking="probability")[0][0]
    page.click("#vis-topic-up")
    assert "Topic 1 (" in page.text_content(".bubble-tool")
    page.wait_for_function("document.getElementById('topics').selectedOptions[0].text.startsWith('1: ')")

    assert open_page(models["one"]).locator("circle.dot").count() == 1

    page = open_page(hostile)
    assert sorted(page.locator("text.terms").all_text_contents()) == sorted(hostile.vocabulary_)
    assert page.locator("option").all_text_contents()[1] == "0: </select><b>bold"
    assert page.locator("b, img").count() == 0
