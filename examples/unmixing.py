"""Recover four materials from mixtures in which none makes up more than half, among outliers."""

from fpi_topics import GFPI
from fpi_topics.baselines import SNPA, HyperCSI
from fpi_topics.evaluation.recovery import vertex_error
from fpi_topics.ssmf import check_facet_conditions, make_simplex

options = {"n_features": 20, "per_facet": 40, "purity": 0.5}
print("Identifiable without noise:", bool(check_facet_conditions(*make_simplex(4, **options))))

mixtures, materials, _ = make_simplex(4, snr=45, n_outliers=20, **options)
model = GFPI(4).fit(mixtures)
print(f"Tolerance chosen: {model.tolerance_}")
for number, facet in enumerate(model.facets_):
    print(f"Facet {number}: {len(facet.members)} mixtures lack material {number} ({facet.solver})")
print("Shares in the first mixture:", model.transform(mixtures[:1])[0].round(2))

print("\nRelative error of the materials")
for fitted in model, SNPA(4).fit(mixtures), HyperCSI(4).fit(mixtures):
    print(f"  {type(fitted).__name__:9}{vertex_error(materials, fitted.components_):.3f}")
