"""What an analyst does with a fitted model. No function here changes the model that it is given."""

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
