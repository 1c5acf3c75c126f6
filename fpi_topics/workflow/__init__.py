"""What an analyst does with a fitted model. No function here changes the model that it is given."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fpi_topics.workflow.assessment.verdicts import assess_topics
    from fpi_topics.workflow.documents import similar_documents, typical_documents
    from fpi_topics.workflow.editing.dropping import drop_topics
    from fpi_topics.workflow.editing.merging import merge_topics, merged_numbers
    from fpi_topics.workflow.editing.splitting import split_topic
    from fpi_topics.workflow.editing.updating import update_model
    from fpi_topics.workflow.passages import PassageTopics, passage_topics
    from fpi_topics.workflow.prevalences.effects import Effects, estimate_effects
    from fpi_topics.workflow.prevalences.means import Prevalence, prevalence, prevalence_from_proportions
    from fpi_topics.workflow.prevalences.wording import group_words
    from fpi_topics.workflow.scanning import scan_topic_counts
    from fpi_topics.workflow.tree import TopicTree, topic_tree
    from fpi_topics.workflow.words import word_topics

__all__ = [
    "Effects",
    "PassageTopics",
    "Prevalence",
    "TopicTree",
    "assess_topics",
    "drop_topics",
    "estimate_effects",
    "group_words",
    "merge_topics",
    "merged_numbers",
    "passage_topics",
    "prevalence",
    "prevalence_from_proportions",
    "scan_topic_counts",
    "similar_documents",
    "split_topic",
    "topic_tree",
    "typical_documents",
    "update_model",
    "word_topics",
]

# Names resolve on first use, so that a fit's quick checks do not wait for the imports of the statistics.
_HOMES = {
    "assess_topics": "assessment.verdicts",
    "similar_documents": "documents",
    "typical_documents": "documents",
    "drop_topics": "editing.dropping",
    "merge_topics": "editing.merging",
    "merged_numbers": "editing.merging",
    "split_topic": "editing.splitting",
    "update_model": "editing.updating",
    "PassageTopics": "passages",
    "passage_topics": "passages",
    "Effects": "prevalences.effects",
    "estimate_effects": "prevalences.effects",
    "Prevalence": "prevalences.means",
    "prevalence": "prevalences.means",
    "prevalence_from_proportions": "prevalences.means",
    "group_words": "prevalences.wording",
    "scan_topic_counts": "scanning",
    "TopicTree": "tree",
    "topic_tree": "tree",
    "word_topics": "words",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
