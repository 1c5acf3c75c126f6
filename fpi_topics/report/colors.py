"""The topics' colours, which are the same on the page, in the plots and in a notebook."""

# Each carries white text at a contrast of 4.5, and shows on a dark page. They repeat, so a number goes along.
COLORS = (
    "#2b6fc4",
    "#c4530d",
    "#17825f",
    "#8a56c2",
    "#c93a6b",
    "#96700a",
    "#0c7f96",
    "#a2573f",
    "#5b7f1c",
    "#5e66d1",
    "#b03fa0",
    "#62738a",
)


def topic_color(topic: int) -> str:
    """The colour of a topic, as ``#rrggbb``."""
    return COLORS[topic % len(COLORS)]
