"""Inputs on which other optimisers report success at a wrong point. All run with default options."""

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der

from workbench import minimize
from workbench.optimize.methods import METHODS

# `hyperbolic` searches only the unit ball; test_hyperbolic.py has its forms of these.
ANYWHERE = [name for name in METHODS if name != "hyperbolic"]
every_method = pytest.mark.parametrize("method", [None, *ANYWHERE])
methods_of_costs = pytest.mark.parametrize("method", [m for m in ANYWHERE if not METHODS[m].needs_residuals])


def solve(residuals, x0, method, **keywords):
    """Each cost here is a sum of squares, so that the fitting methods can take it too."""
    return minimize(lambda x: np.append(residuals(x), 0.0), x0, method, **keywords)


def mckinnon(point):
    x, y = point
    return (360 if x <= 0 else 6) * x**2 + y + y**2


MCKINNON_SIMPLEX = [[0, 0], [1, 1], [(1 + 33**0.5) / 8, (1 - 33**0.5) / 8]]
ROWS = {
    "start on the far bound": (lambda x: x, [-4], {"bounds": [(-4, 4)]}, [0]),
    "minimum beside a bound": (lambda x: x - 0.21, [10], {"bounds": [(0, None)]}, [0.21]),
    "simplex thrown into a corner": (
        lambda x: x,
        [1, 1],
        {"bounds": [(-0.3, None)] * 2, "initial_simplex": [[1, 1], [1.7, 1], [1, 1.7]]},
        [0, 0],
    ),
    "large unknown started at 0": (lambda x: [x[0] - 1, (x[1] - 5e4) / 5e4], [2, 0], {}, [1, 5e4]),
    "tiny unknown and tiny cost": (lambda a: 1e-3**0.5 * (a - 1.2e-5) / 1.2e-5, [5e-6], {}, [1.2e-5]),
    "McKinnon": (
        lambda x: np.sqrt(max(mckinnon(x) + 0.25, 0) + 1),
        [0, 0],
        {"initial_simplex": MCKINNON_SIMPLEX},
        [0, -0.5],
    ),
    "walls of infinity": (lambda x: x if np.abs(x).max() <= 1 else [np.inf] * 2, [0.99, 0.99], {}, [0, 0]),
    "equal values either side": (lambda x: [1, x[0]], [1], {"initial_simplex": [[1], [-1]]}, [0]),
    "equal values later on": (lambda x: [1, x[0]], [1], {}, [0]),
    "start at the optimum": (lambda x: x - [1, 2], [1, 2], {}, [1, 2]),
    "start at an optimum of 0": (lambda x: x, [0, 0], {}, [0, 0]),
    "optimum on a bound": (lambda x: x - [3, 0.5], [0, 0], {"bounds": [(-1, 1)] * 2}, [1, 0.5]),
    "optimum in a corner": (lambda x: x - [3, -3, 3], [0, 0, 0], {"bounds": [(-1, 1)] * 3}, [1, -1, 1]),
    "start in the wrong corner": (lambda x: x - 0.3, [1, 1, -1], {"bounds": [(-1, 1)] * 3}, [0.3] * 3),
    "min equal to max": (lambda x: x - [3, 0.5], [2, 0], {"bounds": [(2, 2), (-1, 1)]}, [2, 0.5]),
    "everything fixed": (lambda x: x - 3, [2, 1], {"bounds": [(2, 2), (1, 1)]}, [2, 1]),
}


@every_method
@pytest.mark.parametrize("row", ROWS)
def test_it_ends_on_the_right_point(row, method):
    residuals, x0, keywords, right = ROWS[row]
    result = solve(residuals, x0, method, **keywords)
    assert result.success, result.message
    for found, expected in zip(result.x, right, strict=True):
        assert found == (pytest.approx(expected, rel=2e-4) if expected else pytest.approx(0, abs=1e-4))


@methods_of_costs
def test_a_cone_between_walls_of_infinity(method):
    result = minimize(lambda x: np.hypot(*x) if np.abs(x).max() <= 1 else np.inf, [0.99, 0.99], method)
    assert result.success and result.x == pytest.approx([0, 0], abs=1e-5)


@every_method
def test_a_start_decades_too_small_is_never_taken_for_the_minimum(method):
    result = solve(lambda x: x - 1, [1e-9, 2], method, bounds=[(1e-12, 1e3)] * 2, max_evals=1000)
    assert result.success or method not in (None, "c", "snms", "bfgs", "gauss-newton")  # others may be slow
    assert not result.success or result.x == pytest.approx([1, 1], rel=1e-4)


@every_method
def test_a_constant_is_not_a_success(method):
    result = solve(lambda x: 1e25**0.5, [1.0, 2.0], method)
    assert not result.success and "does not depend on the unknowns" in result.message


@every_method
def test_nan_everywhere_stops_early_and_says_why(method):
    result = solve(lambda x: np.nan, [1.0, 2.0], method)
    assert not result.success and "NaN" in result.message and result.nfev < 40


@every_method
def test_a_rounded_cost_stops_by_itself_near_the_minimum(method):
    def rounded(x):
        return np.sqrt(np.round((x[0] - 1) ** 2 + 3 * (x[1] + 2) ** 2, 6) + 1)

    result = solve(rounded, [3.0, 1.0], method, xtol=1e-10, ftol=1e-10)
    assert result.success and result.x == pytest.approx([1, -2], abs=5e-3)


def test_raising_only_the_budget_lets_a_slow_run_go_on():
    result = minimize(rosen, [-1.2, 1.0], "steepest-descent", max_evals=3200, jac=rosen_der)
    assert result.nfev == 3200 and result.nit > 400  # past our default budget and SciPy's iteration cap


@methods_of_costs
def test_a_cost_without_a_floor_is_not_a_success(method):
    assert not minimize(lambda x: x[0] + x[1] ** 2, [1.0, 1.0], method, max_evals=600).success


@pytest.mark.parametrize("repair", ["restart", "remesh"])
def test_a_repair_alone_gets_past_mckinnons_point(repair):
    def end(**options):
        return minimize(mckinnon, [0, 0], "snms", initial_simplex=MCKINNON_SIMPLEX, options=options).x

    assert end(confirm=False) == pytest.approx([0, 0], abs=1e-6)
    assert end(confirm=False, **{repair: True}) == pytest.approx([0, -0.5], abs=1e-4)
