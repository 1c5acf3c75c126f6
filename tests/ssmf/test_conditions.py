import numpy as np
import pytest

from fpi_topics import InputError
from fpi_topics.ssmf import check_facet_conditions, make_simplex


def test_the_square_of_example_1_meets_them(square):
    report = check_facet_conditions(*square)
    assert report
    assert (report.rank, report.points_per_facet, report.most_on_rival) == (3, (3, 3, 3, 3), 2)


def test_the_papers_generator_meets_them():
    report = check_facet_conditions(*make_simplex(4, purity=0.38))
    assert report
    assert report.points_per_facet == (30, 30, 30, 30)


def test_a_vertex_inside_the_others_breaks_a(square):
    report = check_facet_conditions(square[0], np.vstack([square[1], [0.1, 0.2]]))
    assert not report
    assert (report.vertices_are_extreme, report.no_rival_facet) == (False, True)


def test_a_point_outside_or_wrong_weights_break_b(square):
    assert not check_facet_conditions(np.vstack([square[0], [1.1, 0]]), square[1]).weights_on_simplex
    report = check_facet_conditions(*square, np.full((12, 4), 0.25))
    assert not report
    assert not report.weights_on_simplex


def test_a_copy_does_not_fill_a_facet(square):
    report = check_facet_conditions(square[0][[0, 0, *range(2, 12)]], square[1])
    assert not report
    assert (report.facets_are_filled, sorted(report.points_per_facet)) == (False, [2, 3, 3, 3])


def test_points_on_a_line_do_not_span_a_triangle():
    points, vertices, weights = make_simplex(4, purity=0.38)
    line = np.linspace([0, 0.2, 0.3, 0.5], [0, 0.5, 0.3, 0.2], 9) @ vertices
    report = check_facet_conditions(np.vstack([points[weights[:, 0] > 0], line]), vertices)
    assert (report.facets_are_filled, report.points_per_facet[0]) == (False, 9)


def test_a_crowded_facet_of_the_hull_breaks_d(square):
    report = check_facet_conditions(np.vstack([square[0], [-0.9, 0.9]]), square[1])
    assert not report
    assert (report.facets_are_filled, report.no_rival_facet, report.most_on_rival) == (True, False, 3)


def test_d_is_left_unknown_where_the_hull_would_explode():
    report = check_facet_conditions(*make_simplex(12, n_features=24, purity=0.3))
    assert not report
    assert (report.facets_are_filled, report.no_rival_facet) == (True, None)


def test_mismatched_input_is_refused(square):
    with pytest.raises(InputError, match="same features"):
        check_facet_conditions(square[0], np.eye(3))
    with pytest.raises(InputError, match="weights must have shape"):
        check_facet_conditions(*square, np.eye(4))
