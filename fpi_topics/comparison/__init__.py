"""GFPI beside other topic models: the same counts, split, ranking, smoothing and inference for all."""

from fpi_topics.comparison.run import Comparison, MethodResult, compare_methods

__all__ = ["Comparison", "MethodResult", "compare_methods"]
