"""Lócsi (2013). The geometry is checked against complex arithmetic in the disk."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench import InputError, Optimizer, minimize
from workbench.optimize.simplex.hyperbolic import along, centroid, distance, lift
from workbench.optimize.starts import spread_starts

seeds, dimensions = st.integers(0, 10**6), st.integers(1, 5)


def in_ball(random, count, n):
    directions = random.normal(size=(count, n))
    return directions / np.linalg.norm(directions, axis=1)[:, None] * random.uniform(0.05, 0.9, (count, 1))


def blaschke(a, x, turn=1.0):
    a, z = complex(*a), x[..., 0] + 1j * x[..., 1]
    image = turn * (z - a) / (1 - a.conjugate() * z)
    return np.stack([image.real, image.imag], axis=-1)


def steps(function, simplex, count=15):
    optimizer = Optimizer(simplex[0], "hyperbolic", initial_simplex=simplex, xtol=0, ftol=0)
    return [step for _ in range(count) if (step := optimizer.iterate(function))]


def rugged(x):
    return np.sin(9 * x + np.arange(len(x))).sum() + 1 / (1 - x @ x)


@given(seeds)
def test_distance_and_reflection_are_those_of_the_blaschke_functions(seed):
    a, b = in_ball(np.random.default_rng(seed), 2, 2)
    assert distance(a, b) == pytest.approx(2 * np.arctanh(np.linalg.norm(blaschke(a, b))))
    assert along(a, b, 2.0) == pytest.approx(blaschke(-b, -blaschke(b, a)), abs=1e-9)


@given(seeds)
def test_the_centroid_lies_on_a_median(seed):
    a, b, c = points = in_ball(np.random.default_rng(seed), 3, 3)
    middle, centre = along(b, c, 0.5), centroid(points)
    assert distance(a, centre) + distance(centre, middle) == pytest.approx(distance(a, middle))


@given(seeds, dimensions)
def test_proposition_1_the_simplex_never_degenerates(seed, n):
    for step in steps(rugged, in_ball(np.random.default_rng(seed), n + 1, n)):
        assert np.linalg.matrix_rank(lift(step.vertices)) == n + 1


@given(seeds, dimensions)
def test_proposition_2_only_a_shrink_raises_a_value(seed, n):
    for old, new in pairwise(steps(rugged, in_ball(np.random.default_rng(seed), n + 1, n))):
        assert new.values[0] <= old.values[0]
        if new.move != "shrink":
            assert (new.values <= old.values).all() and (new.values < old.values).any()


@given(seeds, dimensions)
def test_proposition_3_a_strictly_convex_function_needs_no_shrink(seed, n):
    random = np.random.default_rng(seed)
    anchors = in_ball(random, 3, n)
    taken = steps(lambda x: (distance(anchors, x) ** 2).sum(), in_ball(random, n + 1, n))
    assert "shrink" not in [step.move for step in taken]


@given(seeds, st.sampled_from([1, -1]))
def test_it_commutes_with_the_isometries_of_the_disk(seed, mirror):
    random = np.random.default_rng(seed)
    simplex, (a,), turn = in_ball(random, 3, 2), in_ball(random, 1, 2), np.exp(1j * random.uniform(0, 6))

    def move(x):
        return blaschke(a, x, turn) * [1, mirror]

    plain, moved = steps(lambda x: rugged(move(x)), simplex), steps(rugged, move(simplex))
    for before, after in zip(plain, moved, strict=True):
        assert after.vertices == pytest.approx(move(before.vertices), abs=1e-7)


def test_a_minimum_outside_draws_it_to_the_rim_and_no_further():
    points = []
    result = minimize(lambda x: (points.append(x), np.hypot(x[0] - 2, x[1] - 2))[1], [0, 0], "hyperbolic")
    assert np.linalg.norm(points, axis=1).max() < 1
    assert not result.success and "rim" in result.message


@pytest.mark.parametrize(("value", "words"), [(1e25, "does not depend"), (np.nan, "NaN")])
def test_a_constant_or_nan_is_named(value, words):
    result = minimize(lambda x: value, [0.1, 0.2], "hyperbolic")
    assert not result.success and words in result.message


def test_equal_values_either_side_do_not_stop_it():
    result = minimize(lambda x: 1 + x @ x, [0.5], "hyperbolic", initial_simplex=[[0.5], [-0.5]])
    assert result.x == pytest.approx([0], abs=1e-4)


def test_starts_must_be_in_the_ball_and_spread_ones_are():
    with pytest.raises(InputError, match=r"x0: .*unit ball"):
        minimize(rugged, [0.8, 0.8], "hyperbolic")
    starts = spread_starts([0.1] * 4, [(-1, 1)] * 4, 30, method="hyperbolic")
    assert np.linalg.norm(starts, axis=1).max() < 1
