"""What an analyst does with a fitted model. No function here changes the model that it is given."""

from fpi_topics.workflow.documents import typical_documents
from fpi_topics.workflow.shares import Prevalence, prevalence, prevalence_from_proportions

__all__ = ["Prevalence", "prevalence", "prevalence_from_proportions", "typical_documents"]
