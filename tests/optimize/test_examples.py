import numpy as np
import pytest
from scipy.optimize import differential_evolution

from workbench import load_case


def test_the_poles_are_found_from_spread_starts(run_cli, cases):
    run = run_cli("identify", cases / "poles.toml", "--workers", 0, "--starts", 3, "--json")
    real, imaginary = (parameter["value"] for parameter in run.json["parameters"].values())
    assert run.status == 0 and run.json["method"] == "hyperbolic"
    assert (real, abs(imaginary)) == pytest.approx((0.8, 0.5), abs=2e-3)


def test_the_likelihood_is_as_high_as_a_global_search_finds(run_cli, cases):
    run = run_cli("identify", cases / "likelihood.toml", "--workers", 0, "--json")
    problem = load_case(cases / "likelihood.toml")
    box = [(0.01, 0.99), (10, 2000), (3000, 20_000), (1, 6)]
    peer = differential_evolution(lambda x: -problem.cost(x), box, popsize=8, rng=0)
    found = np.array([parameter["value"] for parameter in run.json["parameters"].values()])
    assert run.status == 0 and run.json["cost"] >= -peer.fun - 1e-6
    assert found == pytest.approx([0.2, 300, 8000, 3], rel=0.1)
