import numpy as np
import pytest
import scipy.optimize
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import rosen

from workbench import Optimizer, minimize
from workbench.optimize.simplex.directions import with_floor
from workbench.optimize.simplex.repairs import remeshed


def logged(function, points):
    return lambda x: (points.append(x.copy()), function(x))[1]


def both_paths(method, n, **keywords):
    x0 = np.resize([-1.2, 1.0], n)
    simplex = np.vstack([x0, x0 + np.diag(np.linspace(0.11, 0.23, n))])
    options = {"initial_simplex": simplex, "adaptive": method == "anms", "xatol": 0, "fatol": 0}
    theirs, ours = [], []
    scipy.optimize.minimize(
        logged(rosen, theirs), x0, method="Nelder-Mead", options=options | {"maxiter": 201}
    )
    minimize(logged(rosen, ours), x0, method, None, len(theirs), simplex, **keywords)
    return np.array(ours), np.array(theirs)


@pytest.mark.parametrize("n", [2, 6])
@pytest.mark.parametrize("method", ["snms", "anms"])
def test_it_visits_the_points_of_scipy_for_200_iterations(method, n):
    ours, theirs = both_paths(method, n, xtol=0, ftol=0)
    assert ours == pytest.approx(theirs, rel=1e-12)


@pytest.mark.parametrize("n", [2, 6])
@pytest.mark.parametrize("method", ["snms", "anms"])
def test_default_options_keep_to_that_path_until_it_has_converged(method, n):
    ours, theirs = both_paths(method, n)
    unconverged = np.flatnonzero(np.abs(theirs - 1).max(axis=1) > 1e-7)[-1]
    assert ours[:unconverged] == pytest.approx(theirs[:unconverged], rel=1e-12)


@pytest.mark.parametrize("method", ["snms", "anms", "b", "c", "c-plain", "cq", "d"])
@pytest.mark.parametrize(
    "options", [{}, {"both_contractions": True}, {"restart": True}, {"remesh": True}, {"adaptive": True}]
)
def test_every_direction_minimises_a_paraboloid_with_every_part(method, options):
    result = minimize(lambda x: x @ x, [8.0, 6.0], method, options=options)
    assert result.success and result.x == pytest.approx([0, 0], abs=1e-6)


def test_forty_unknowns_stall_snms_but_not_anms_or_c():
    weights = 1.05 ** np.arange(1, 41)  # Gao and Han (2012), with ε = 0.05 and σ = 0

    def least(method):
        return minimize(lambda x: weights @ x**2, np.ones(40), method, max_evals=8000).fun

    assert least("snms") > 1e-3
    assert least("anms") < 1e-6 and least("c") < 1e-6


@given(st.lists(st.floats(-100, 100), min_size=2, max_size=9))
def test_the_weights_sum_to_one_and_keep_their_floor(raw):
    weights = with_floor(np.array(raw), 0.25)
    if weights is None:  # no β is the least: equal weights take over
        assert np.ptp(raw) <= 1e-9 * max(np.abs(raw)) or not any(raw)
    else:
        assert weights.sum() == pytest.approx(1, abs=1e-3) and weights.min() >= 0.249 / len(raw)


def test_c_steps_along_the_steepest_descent_of_a_plane():
    slope, simplex = np.array([-1.0, -2.0]), np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])
    optimizer = Optimizer(simplex[0], "c", initial_simplex=simplex)
    optimizer.tell(optimizer.ask() @ slope)
    assert optimizer.ask()[0] == pytest.approx(-slope * 2 / 3)


@pytest.mark.parametrize("cosine", [0.0, 0.5])
def test_remeshing_keeps_the_first_edge_and_sets_every_angle(cosine):
    edges = np.random.default_rng(0).normal(size=(4, 4))
    new = remeshed(edges, cosine)
    assert new[0] == pytest.approx(edges[0])
    assert new @ new.T / (edges[0] @ edges[0]) == pytest.approx(cosine + (1 - cosine) * np.eye(4), abs=1e-12)


def test_the_sum_of_squared_sizes_is_recorded_and_can_be_enforced():
    assert minimize(rosen, [-1.2, 1], "snms").size_sum_settled
    assert not minimize(lambda x: x.sum(), [1.0, 1.0], "snms", max_evals=60).size_sum_settled
    optimizer = Optimizer([1.0, 1.0], "snms", options={"size_sum": 50})
    for _ in range(100):
        optimizer.iterate(np.sum)
    assert (optimizer.sizes**2).sum() <= 50 * optimizer.sizes[0] ** 2


@pytest.mark.parametrize("method", ["snms", "c", "nmsimplex2", "hyperbolic"])
def test_the_hints_hold_the_next_point_of_a_step(method):
    optimizer, followed = Optimizer([-0.6, 0.5], method), 0
    while optimizer.stop is None:
        hints = optimizer.likely()
        optimizer.tell([rosen(2 * x) for x in optimizer.ask()])
        if not optimizer.take_iterations() and len(hints) and len(optimizer.ask()) == 1:
            assert optimizer.ask()[0].tobytes() in [hint.tobytes() for hint in hints]
            followed += 1
    assert followed > 20


def test_moving_several_vertices_at_once_saves_rounds():
    def rounds(parallel):
        result = minimize(lambda x: 1 + x @ x, np.linspace(1, 2, 16), "anms", options={"parallel": parallel})
        assert result.success and result.x == pytest.approx(np.zeros(16), abs=1e-4)
        return result.rounds

    assert rounds(4) < 0.6 * rounds(1)


def test_gbnm_finds_all_four_minima_of_himmelblau():
    def himmelblau(x):
        return (x[0] ** 2 + x[1] - 11) ** 2 + (x[0] + x[1] ** 2 - 7) ** 2

    result = minimize(himmelblau, [1, 1], "gbnm", [(-5, 5)] * 2)
    known = [(-3.779310, -3.283186), (-2.805118, 3.131313), (3, 2), (3.584428, -1.848127)]
    assert result.success
    assert np.array(sorted(x.tolist() for x, _ in result.minima)) == pytest.approx(np.array(known), abs=1e-5)
