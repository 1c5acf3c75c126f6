"""The methods that facet-based factorization is compared with, as scikit-learn estimators."""

from fpi_topics.baselines.anchor_words import AnchorWords
from fpi_topics.baselines.hypercsi import HyperCSI
from fpi_topics.baselines.minvol import MinVol
from fpi_topics.baselines.mvie import MVIE
from fpi_topics.baselines.pure_points import SNPA, SPA

__all__ = ["MVIE", "SNPA", "SPA", "AnchorWords", "HyperCSI", "MinVol"]
