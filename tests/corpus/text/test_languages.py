"""Detection, stop words and segmenters. The sample sentences are model-written."""

import sys

import pytest

from fpi_topics.corpus.text import Vectorizer, segmenters
from fpi_topics.corpus.text.languages import NAMES, stop_words_of
from fpi_topics.errors import InputError, MissingExtraError, TopicWarning

# A sentence, and the words of it that carry its subject.
SAMPLES = {
    "en": (
        "He said that the state just does not like research on this computer system",
        "state research computer system",
    ),
    "de": ("Der Mann sagte, dass es für ihn nicht um das Recht und die Ordnung geht", "mann recht ordnung"),
    "fr": ("Elle a dit que l'état ne peut pas faire cela avec les écoles et la police", "état écoles police"),
    "es": (
        "El estado dijo que no hay trabajo para ellos y que también falta empleo",
        "estado trabajo falta empleo",
    ),
    "it": ("Il consiglio della città ha detto che questo non è per il mondo", "consiglio città mondo"),
    "pt": ("Ele disse que o sistema não é para você, mas também são do povo", "sistema povo"),
    "nl": ("Hij zei dat het onderzoek niet voor de staat is, maar ook van ons", "onderzoek staat"),
    "sv": ("Hon sa att det inte är för skolan och att de också har ett beslut", "skolan beslut"),
    "da": ("Hun sagde, at det ikke er noget for skolen, og hvad der bliver af ham", "skolen"),
    "no": ("Hun sier at det ikke er noe arbeid for dem, og hva som blir etter oss", "arbeid"),
    "fi": ("Hän sanoi, että se ei ole koulu, mutta myös kun tämä on valtio", "koulu valtio"),
    "pl": ("On powiedział, że to nie jest szkoła, ale także państwo, które się", "szkoła państwo"),
    "cs": ("On řekl, že to není škola, ale také stát, který jsme", "škola stát"),
    "ro": ("El a spus că acest acord nu este pentru școală și pentru noi", "acord școală"),
    "hu": ("Azt, hogy ez nem egy iskola, hanem csak az állam, és még", "iskola állam"),
    "tr": ("Bu bir iş değil ve çok daha önce devlet için olduğunu söyledi", "iş devlet"),
    "ru": ("Он сказал, что это не только война, но и деньги, когда Россия была", "война деньги россия"),
    "uk": ("Він сказав, що це не лише війна, але також гроші, які були", "війна гроші"),
    "el": ("Είπε ότι δεν είναι για το σχολείο και από την πόλη", "σχολείο πόλη"),
    "ar": ("قال إن هذا في المدرسة التي كانت على الطريق", "المدرسة الطريق"),
    "hi": ("उन्होंने कहा कि यह घर नहीं है और क्रिकेट के लिए था", "घर क्रिकेट"),
    "id": ("Dia mengatakan bahwa ini bukan untuk sekolah dan tidak bisa dengan negara", "sekolah negara"),
}


@pytest.mark.parametrize("language", SAMPLES)
def test_the_language_is_detected_and_only_subject_words_remain(fit, language):
    sentence, subject = SAMPLES[language]
    vectorizer, _ = fit([sentence])
    assert vectorizer.language == language
    assert vectorizer.vocabulary == sorted(subject.split())


def test_every_named_language_has_stop_words():
    assert min(len(stop_words_of(language)) for language in NAMES) >= 20


def test_keywords_that_happen_to_be_foreign_stop_words_are_kept(fit):
    vectorizer, _ = fit(["car son plus engine wheel", "war man die army peace"] * 5)
    assert vectorizer.language == "en"
    assert len(vectorizer.vocabulary) == 10


def test_one_long_document_does_not_decide_the_language(fit):
    assert fit([SAMPLES["de"][0]] * 10 + [SAMPLES["en"][0] * 1000])[0].language == "de"


def test_folding_a_list_at_once_gives_each_words_key():
    import stopwordsiso

    from fpi_topics.corpus.text.words import fold, fold_all

    for language in stopwordsiso.langs():
        words = stopwordsiso.stopwords(language)
        assert fold_all(words) == set(map(fold, words)), language
    assert fold_all([]) == set()


def test_a_corpus_in_two_languages_loses_the_stop_words_of_both(fit, news):
    german = " ".join(sorted(stop_words_of("de"))[:200]) + " Schule"
    vectorizer, _ = fit(news[:100] + [german] * 10, keep_boilerplate=True)
    assert vectorizer.lexicon.languages == ("en", "de")
    assert {"aber", "the", "schule"} & set(vectorizer.vocabulary) == {"schule"}


@pytest.mark.parametrize("language", ["de", "German", "DE-at", "de, en", ["de", "english"]])
def test_a_named_language_overrides_detection(fit, language):
    vectorizer, _ = fit(["the war of the man and his dog"], language=language)
    assert vectorizer.language == "de"
    assert "war" not in vectorizer.vocabulary


def test_own_stop_words_replace_or_extend_the_list_in_any_spelling(fit):
    text = ["The Straße of the US and the café"]
    assert fit(text, stop_words=["STRASSE", "Of", "us"])[0].vocabulary == ["and", "café", "the"]
    assert fit(text, extra_stop_words={"cafe\u0301"})[0].vocabulary == ["US", "straße"]


@pytest.mark.parametrize(
    ("module", "language", "text", "expected"),
    [
        ("rjieba", "zh", "北京今天下雨了，我们的猫在看NBA比赛", "北京 下雨 猫 nba 比赛"),
        (
            "fugashi",
            "ja",
            "東京で雨が続いたので、新しいコンピューターを買った。",
            "東京 雨 続く 新しい コンピューター 買う",
        ),
        ("icu4py", "th", "ฝนตกที่กรุงเทพและน้ำท่วม", "ฝน ตก กรุงเทพ น้ำ ท่วม"),
    ],
)
def test_unspaced_scripts_are_cut_into_words(fit, module, language, text, expected):
    pytest.importorskip(module)
    vectorizer, counts = fit([text])
    spans = vectorizer.spans(text)
    assert vectorizer.language == language
    assert [vectorizer.vocabulary[column] for _, _, column in spans] == expected.split()
    assert [text[start].lower() for start, _, _ in spans] == [word[0] for word in expected.split()]
    assert counts.sum() == len(spans)


def test_half_width_and_decomposed_kana_are_the_same_words(fit):
    pytest.importorskip("fugashi")
    vectorizer, counts = fit(["ゲームを遊ぶ", "ｹﾞｰﾑを遊ぶ", "ケ\u3099ームを遊ふ\u3099"])
    assert vectorizer.vocabulary == ["ゲーム", "遊ぶ"]
    assert counts.sum() == 6


@pytest.fixture
def without_extras(monkeypatch):
    segmenters._segmenter.cache_clear()
    for module in ("rjieba", "fugashi", "icu4py.breakers"):
        monkeypatch.setitem(sys.modules, module, None)


@pytest.mark.usefixtures("without_extras")
@pytest.mark.parametrize(
    ("text", "extra"),
    [("北京今天下雨了", "chinese"), ("東京で雨が降った", "japanese"), ("ฝนตกที่กรุงเทพ", "thai")],
)
def test_a_missing_segmenter_names_its_extra(fit, text, extra):
    with pytest.raises(MissingExtraError, match=f"'{extra}' extra"):
        fit([text])


@pytest.mark.usefixtures("without_extras")
def test_stray_characters_need_no_extra(fit, news):
    vectorizer, counts = fit([*news[:20], "北京今天下雨了", "The sign said ありがとう"])
    assert vectorizer.language == "en"
    assert vectorizer.transform(["北京今天下雨了"]).shape == (1, counts.shape[1])


def test_naming_another_language_for_chinese_text_warns(fit):
    with pytest.warns(TopicWarning, match="looks Chinese"):
        fit(["北京今天下雨了"], language="en")


def test_an_unknown_language_lists_the_known_ones(fit):
    with pytest.raises(InputError, match=r"Unknown language 'Klingon'.* de, el, en"):
        fit(["text"], language="Klingon")


GERMAN = [
    "Die Schule war für ihn nicht gut, und man hat sie auch nicht mehr besucht",
    "Der Minister hat die Steuer erhöht, weil sie für das Land zu niedrig war",
    "Man hat sich mit der Polizei und auch mit dem Gericht über die Sache geeinigt",
] * 2


@pytest.mark.parametrize("settings", [{}, {"language": "en,de"}])
@pytest.mark.parametrize("form", [str, str.split])
def test_a_minority_loses_its_stop_words_and_the_majority_keeps_its_words(fit, news, settings, form):
    english, german = list(map(form, news)), list(map(form, GERMAN))
    alone, expected = fit(english)
    vectorizer, counts = fit(english + german, **settings)
    assert vectorizer.lexicon.languages == ("en", "de")
    assert not {"und", "nicht", "auch"} & set(vectorizer.vocabulary)
    for word in ("war", "man", "die"):
        column = counts[:, vectorizer.word_id(word)]
        assert (column[: len(news)] != expected[:, alone.word_id(word)]).nnz == 0 < column.sum()
        assert column[len(news) :].sum() == 0
    loaded = Vectorizer.from_state(vectorizer.to_state())
    assert (loaded.transform(english + german) != counts).nnz == 0
    assert len(loaded.spans("man war")) == 2
    assert len(loaded.spans("man war nicht")) == 0


def test_a_minority_is_found_however_the_batches_are_cut(fit, news, monkeypatch):
    documents = [text for i in range(6) for text in (*news[50 * i : 50 * i + 50], GERMAN[i])]
    whole, counts = fit(documents)
    monkeypatch.setattr("fpi_topics.corpus.text.vectorizer.BATCH_CHARACTERS", 20_000)
    batched, batched_counts = fit(documents)
    assert batched.to_state() == whole.to_state()
    assert whole.lexicon.local_stop_words
    assert (batched_counts != counts).nnz == 0


def test_a_few_long_documents_do_not_set_the_language_of_keywords(fit):
    vectorizer, _ = fit(["war army peace treaty border tank"] * 4 + ["school pupil exam grade"] * 50 + GERMAN)
    assert vectorizer.lexicon.languages == ("en", "de")
    assert {"war", "und"} & set(vectorizer.vocabulary) == {"war"}


def test_a_minority_that_is_not_served_is_named(fit, news):
    with pytest.warns(TopicWarning, match="6 documents looks German.*--language en,de"):
        fit(news + GERMAN, language="en")
    with pytest.warns(TopicWarning, match="8 documents looks Chinese.*--language en,zh"):
        fit(news + ["北京今天下雨了"] * 8)


def test_urdu_function_words_go(fit):
    vectorizer, _ = fit(["حکومت نے کہا ہے کہ ملک میں پانی کی کمی ہے"])
    assert (vectorizer.language, set(vectorizer.vocabulary)) == ("ur", {"حکومت", "ملک", "پانی", "کمی"})


def test_vietnamese_compounds_keep_their_syllables(fit):
    compounds = ["chính phủ", "nhà nước", "hàng không", "tự do"]
    texts = [f"{a} và các {b} có thể là của {a}" for a in compounds for b in compounds]
    vectorizer, _ = fit(texts, phrases=True)
    assert (vectorizer.language, vectorizer.vocabulary) == ("vi", sorted(compounds))


def test_korean_without_its_extra_keeps_short_nouns_and_says_what_is_missing(fit, monkeypatch):
    monkeypatch.setattr(segmenters, "find_spec", lambda name: None)
    with pytest.warns(TopicWarning, match="Korean.*'korean' extra"):
        vectorizer, _ = fit(["돈 및 집 예산의 수"])
    assert (vectorizer.language, vectorizer.vocabulary) == ("ko", ["돈", "예산의", "집"])
    monkeypatch.undo()
    assert Vectorizer.from_state(vectorizer.to_state()).transform(["예산의"]).sum() == 1


def test_korean_particles_come_off(fit, words_of, monkeypatch):
    pytest.importorskip("kiwipiepy")
    text = "예산의 예산에 돈을 코로나19로 비정규직이 먹었다 것이다"
    assert words_of(text) == ["예산", "예산", "돈", "코로나19", "비정규직", "먹다"]
    state = fit([text])[0].to_state()
    segmenters._segmenter.cache_clear()
    monkeypatch.setitem(sys.modules, "kiwipiepy", None)
    with pytest.raises(MissingExtraError, match="'korean' extra"):
        Vectorizer.from_state(state).transform([text])
