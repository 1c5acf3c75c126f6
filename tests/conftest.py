import numpy as np
import pytest

THEMES = {
    "sport": "goal match striker league coach keeper penalty stadium referee tournament trophy midfield",
    "cooking": "butter flour oven garlic simmer recipe onion pastry skillet basil dough vinegar",
    "space": "orbit rocket planet comet galaxy telescope asteroid lunar satellite nebula astronaut eclipse",
}


@pytest.fixture(scope="session")
def themed_texts():
    """Texts on one of three themes each, and the themes, which are in shares of 3:2:1."""
    rng = np.random.default_rng(0)
    themes = rng.permutation(["sport"] * 90 + ["cooking"] * 60 + ["space"] * 30).tolist()
    return [" ".join(rng.choice(THEMES[theme].split(), 25)) for theme in themes], themes


@pytest.fixture(scope="session")
def theme_words():
    return {theme: set(words.split()) for theme, words in THEMES.items()}
