"""The inner loops of a fit: compiled in `loops`, with a NumPy version of each in `plain`."""

from fpi_topics.topics.kernels.loops import facet_density, fold_in, gather, sample_product, scatter

__all__ = ["facet_density", "fold_in", "gather", "sample_product", "scatter"]
