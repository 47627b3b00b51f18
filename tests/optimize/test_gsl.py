"""The chapter on multidimensional minimisation in the GNU Scientific Library's manual."""

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der

from workbench import Optimizer, minimize

GRADIENT_METHODS = ["conjugate-fr", "conjugate-pr", "bfgs", "steepest-descent"]


def paraboloid(x):
    return 10 * (x[0] - 1) ** 2 + 20 * (x[1] - 2) ** 2 + 30


def slope(x):
    return np.array([20 * (x[0] - 1), 40 * (x[1] - 2)])


def iterations(method, seed=0):
    optimizer = Optimizer([5, 7], method, seed=seed, options={"step_size": 1, "size_tol": 0.01})
    return list(iter(lambda: optimizer.iterate(paraboloid), None))


def test_nmsimplex2_reproduces_the_trace_of_gsl(reference_data):
    trace = np.loadtxt(reference_data / "gsl-nmsimplex2-trace.csv", delimiter=",", skiprows=1)
    ours = [[*step.vertices[0], step.values[0], step.size] for step in iterations("nmsimplex2")[1:]]
    assert np.array(ours) == pytest.approx(trace[:, 1:], abs=5.1e-5)


@pytest.mark.parametrize(("method", "power"), [("nmsimplex", 1), ("nmsimplex2", 2), ("nmsimplex2rand", 2)])
def test_the_size_is_the_mean_or_rms_distance_from_the_centre(method, power):
    steps = iterations(method)
    for step in steps:
        distances = np.linalg.norm(step.vertices - step.vertices.mean(axis=0), axis=1)
        assert step.size == pytest.approx(np.mean(distances**power) ** (1 / power))
    assert steps[-1].size < 0.01 <= steps[-2].size
    assert steps[-1].vertices[0] == pytest.approx([1, 2], abs=0.02)


def test_the_seed_turns_the_first_simplex_of_nmsimplex2rand():
    assert not np.allclose(*(iterations("nmsimplex2rand", seed)[0].vertices for seed in (0, 1)))


@pytest.mark.parametrize("jac", [slope, None])
@pytest.mark.parametrize("options", [{}, {"step_size": 0.01, "line_tol": 1e-4, "gtol": 1e-3}])
@pytest.mark.parametrize("method", GRADIENT_METHODS)
def test_the_paraboloid_ends_with_a_small_gradient(method, options, jac):
    result = minimize(paraboloid, [5, 7], method, jac=jac, options=options)
    assert result.success and np.linalg.norm(slope(result.x)) < 1e-3
    assert bool(result.njev) == bool(jac)


@pytest.mark.parametrize("jac", [rosen_der, None])
@pytest.mark.parametrize("n", [2, 6])
@pytest.mark.parametrize("method", [*GRADIENT_METHODS[:3], "vector_bfgs", "vector_bfgs2"])
def test_all_but_steepest_descent_solve_rosenbrock(method, n, jac):
    result = minimize(rosen, [-1.2, 1] if n == 2 else np.full(n, 0.5), method, jac=jac)
    assert result.success and result.x == pytest.approx(np.ones(n), abs=1e-4)


def test_differences_go_out_as_one_round():
    result = minimize(rosen, np.full(6, 0.5), "bfgs")
    assert result.rounds < result.nfev / 4
