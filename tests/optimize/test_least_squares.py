import re
import threading

import numpy as np
import pytest

from workbench.api.minimize import minimize
from workbench.errors import InputError
from workbench.optimize.optimizer import Optimizer

FITTERS = ["gauss-newton", "c-gauss-newton"]
TIMES = np.linspace(0, 4, 30)


def rational(b, x, order):
    return np.polyval(b[order::-1], x) / np.polyval([*b[:order:-1], 1], x)


NIST = {
    "BoxBOD": lambda b, x: b[0] * (1 - np.exp(-b[1] * x)),
    "Misra1a": lambda b, x: b[0] * (1 - np.exp(-b[1] * x)),
    "Chwirut2": lambda b, x: np.exp(-b[0] * x) / (b[1] + b[2] * x),
    "Hahn1": lambda b, x: rational(b, x, 3),
    "Thurber": lambda b, x: rational(b, x, 3),
    "Kirby2": lambda b, x: rational(b, x, 2),
    "MGH17": lambda b, x: b[0] + b[1] * np.exp(-x * b[3]) + b[2] * np.exp(-x * b[4]),
    "Rat43": lambda b, x: b[0] / (1 + np.exp(b[1] - b[2] * x)) ** (1 / b[3]),
}


def decay(b):
    return b[0] * np.exp(-b[1] * TIMES) - 2.0 * np.exp(-0.7 * TIMES)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("name", NIST)
@pytest.mark.parametrize("method", FITTERS)
def test_a_fit_reaches_the_certified_values_of_nist(reference_data, method, name, start):
    text = (reference_data / "nist-strd" / f"{name}.dat").read_text()
    table = np.array([row.split() for row in re.findall(r"^\s*b\d+ =(.*)$", text, re.M)], dtype=float)
    y, x = np.loadtxt(text.splitlines()[60:], unpack=True)
    result = minimize(lambda b: NIST[name](b, x) - y, table[:, start], method)
    assert result.success
    assert result.x == pytest.approx(table[:, 2], rel=2e-5)


def test_residuals_choose_the_fitting_method_unless_maximising():
    assert Optimizer([1.0], has_residuals=True).method == "c-gauss-newton"
    assert Optimizer([1.0], has_residuals=True, maximize=True).method == "cq"
    with pytest.raises(InputError, match="residuals"):
        Optimizer([1.0], "gauss-newton")


@pytest.mark.parametrize("method", FITTERS)
def test_a_fit_is_cheap_and_its_jacobian_is_one_round(method):
    result = minimize(decay, [1.0, 2.0], method)
    assert result.x == pytest.approx([2.0, 0.7], rel=1e-8)
    assert result.rounds < result.nfev < 50


@pytest.mark.parametrize("method", FITTERS)
def test_outputs_rounded_to_five_decimals_still_fit(method):
    result = minimize(lambda b: np.round(decay(b), 5), [1.0, 2.0], method)
    assert result.x == pytest.approx([2.0, 0.7], rel=1e-4)


@pytest.mark.parametrize("method", FITTERS)
@pytest.mark.parametrize("start", [[1.0, 2.0], [1.0, 2.05]])
def test_failures_at_and_beside_the_start_are_passed_over(method, start):
    result = minimize(lambda b: decay(b) if b[1] <= 2.0 else 1 / 0, start, method)
    assert result.success and result.failures
    assert result.x == pytest.approx([2.0, 0.7], rel=1e-6)


@pytest.mark.parametrize("method", FITTERS)
@pytest.mark.parametrize("tiny", [0.0, 1e-14])
def test_a_start_near_zero_does_not_fix_the_scale(method, tiny):
    assert minimize(decay, [tiny, 1.0], method).x == pytest.approx([2.0, 0.7], rel=1e-6)


@pytest.mark.parametrize("method", FITTERS)
def test_a_rate_so_high_that_it_has_no_effect_is_brought_back(method):
    assert minimize(decay, [1.0, 400.0], method, [(0, None)] * 2).x == pytest.approx([2.0, 0.7], rel=1e-6)


def test_large_residuals_do_not_slow_it_to_the_pace_of_plain_gauss_newton():
    def brown_dennis(x):
        t = np.arange(1, 21) / 5
        return (x[0] + t * x[1] - np.exp(t)) ** 2 + (x[2] + np.sin(t) * x[3] - np.cos(t)) ** 2

    ours, plain = (
        minimize(brown_dennis, [25, 5, -5, -1], m) for m in ("gauss-newton", "scipy-least-squares")
    )
    assert ours.fun == pytest.approx(85822.2016) and ours.nfev < plain.nfev


def test_an_abandoned_fit_leaves_no_thread():
    minimize(decay, [1.0, 2.0], "gauss-newton", max_evals=5)
    for thread in threading.enumerate():
        if thread.name == "workbench-solver":
            thread.join(5)
            assert not thread.is_alive()
