"""How documents are spread above a facet.

A document's height above facet k is its unnormalised weight on topic k. It is zero plus noise if the
document skips the topic (the paper's points on the facet), positive if it uses the topic, and anything
at all for the odd outlier. This is the paper's objective made smooth, with a tolerance for each document.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from fpi_topics.topics import kernels

# Heights have a root mean square of one, and these widths are in that unit.
# The least width stands for what the simplex gets wrong even in a document of endless length.
MIN_WIDTH = 0.1
# The method's premise: facets are crowded. Without a floor, a fit can settle on empty ones.
MIN_ON_SHARE, MAX_ON_SHARE = 0.25, 0.995
MIN_SPREAD = 0.1
OUTLIER_DENSITY = 0.002
GAUSSIAN_PEAK = (2 * np.pi) ** -0.5


class Densities(NamedTuple):
    """Values for each facet (row) and document (column)."""

    density: np.ndarray
    slope: np.ndarray  # of minus the log density
    on_facet: np.ndarray  # the probability that the document skips the topic
    inside: np.ndarray  # the probability that it uses the topic


@dataclass(frozen=True)
class HeightModel:
    """For each facet, the share of documents on it, and a Gaussian cut off at it for the rest."""

    on_share: np.ndarray
    centre: np.ndarray
    spread: np.ndarray
    blur: np.ndarray  # the mean squared width, which softens the cut

    @classmethod
    def initial(cls, widths: np.ndarray) -> Self:
        """A neutral model to start `refitted` from."""
        ones = np.ones(len(widths))
        return cls(ones / 2, ones, ones, (widths**2).mean(axis=1, dtype=float))

    def evaluate(self, heights: np.ndarray, precisions: np.ndarray) -> Densities:
        """Judge float32 ``heights`` (facets x documents), whose widths are ``1 / precisions``."""
        kept = _normal_below(self.centre / np.sqrt(self.spread**2 + self.blur))
        shapes = np.column_stack([
            self.on_share * GAUSSIAN_PEAK,
            (1 - self.on_share) * GAUSSIAN_PEAK / (self.spread * kept),
            self.centre,
            self.spread**-2,
            np.full(len(kept), OUTLIER_DENSITY),
        ])  # fmt: skip
        result = Densities(*np.empty((4, *heights.shape), np.float32))
        kernels.facet_density(heights, precisions, shapes.astype(np.float32), *result)
        return result

    def refitted(self, heights: np.ndarray, widths: np.ndarray, n_steps: int = 3) -> "HeightModel":
        """The model after some EM steps on these heights."""
        blur, precisions = (widths**2).mean(axis=1, dtype=float), 1 / widths
        model = HeightModel(self.on_share, self.centre, self.spread, blur)
        for _ in range(n_steps):
            model = model._stepped(heights, model.evaluate(heights, precisions))
        return model

    def _stepped(self, heights: np.ndarray, found: Densities) -> "HeightModel":
        weighted, n_inside = found.inside * heights, found.inside.sum(axis=1).astype(float) + 1e-6
        mean, square = weighted.sum(axis=1) / n_inside, np.einsum("kd,kd->k", weighted, heights) / n_inside
        # Put back the moments of the part that the facet cuts off.
        variance = self.spread**2
        reach = np.sqrt(variance + self.blur)
        kept = _normal_below(self.centre / reach)
        pull = GAUSSIAN_PEAK * np.exp(-0.5 * (self.centre / reach) ** 2) * variance / reach
        mean = kept * mean + (1 - kept) * self.centre - pull
        square = kept * square + (1 - kept) * (self.centre**2 + variance)
        square -= pull * self.centre * (2 - variance / reach**2)
        centre = mean.clip(min=0)
        return HeightModel(
            on_share=found.on_facet.mean(axis=1).astype(float).clip(MIN_ON_SHARE, MAX_ON_SHARE),
            centre=centre,
            spread=np.sqrt((square - centre**2).clip(min=MIN_SPREAD**2)),
            blur=self.blur,
        )


def band_widths(facets: np.ndarray, noise_covariance: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """The standard deviation of each document's height above each facet, as float32 facets x documents."""
    variances = np.einsum("kj,kj->k", facets @ noise_covariance, facets).clip(min=0).astype(np.float32)
    return np.sqrt(np.outer(variances, noise) + np.float32(MIN_WIDTH**2))


def _normal_below(values: np.ndarray) -> np.ndarray:
    """The normal distribution function. Importing SciPy's takes longer than all the calls of a fit."""
    return np.array([math.erfc(value) for value in (values * -math.sqrt(0.5)).tolist()]) / 2
