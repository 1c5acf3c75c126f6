"""A fitted model in other tools' forms. Those tools are imported only when a function needs them."""

from fpi_topics.export.gensim import save_gensim, to_bow, to_gensim
from fpi_topics.export.pyldavis import save_pyldavis
from fpi_topics.export.tables import to_dict, to_frame

__all__ = ["save_gensim", "save_pyldavis", "to_bow", "to_dict", "to_frame", "to_gensim"]
