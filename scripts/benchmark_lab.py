"""The speed of the hot-wire model, as ratios of processor time within one run.

The baseline is the usual way: assemble with scikit-fem, factorise once, and take equal Crank–Nicolson steps.
It gets the coarsest mesh and steps that match our accuracy against the closed form.
"""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import scipy.sparse
import skfem
import tomli_w
from closed_forms import Array, Source
from reference_data import ROOT
from scipy.optimize import minimize
from scipy.sparse.linalg import splu
from synthetic import CAPACITY, CONTACT, LAMBDA, case_of, csv_text, fitted, identified, with_unknowns
from threadpoolctl import threadpool_limits

import workbench
from workbench.problem import Problem

SAND = Source("hot-wire", 0.285, 1.25e6, 0.0006, 3.0e6, 1.5e-3)  # as in cases/hotwire.toml
POWER, OFF, SPACING, ROW = 4.0, 60.0, 0.006, 0.5  # W/m, s, m, s
TIMES = np.arange(1.0, 180.1, ROW)
EXACT = POWER * np.concatenate([SAND.rise(TIMES, position, OFF) for position in (None, SPACING)])
TRUTH = np.array([SAND.resistance, SAND.conductivity, SAND.heat_capacity])


@dataclass(frozen=True)
class Baseline:
    elements: int  # quadratic ones
    substeps: int  # per row of the record

    def rises(self, x: Array) -> Array:
        resistance, conductivity, capacity = x
        reach = SPACING + 5 * np.sqrt(conductivity / capacity * TIMES[-1])
        mesh = skfem.MeshLine(np.geomspace(SAND.radius, reach, self.elements + 1))
        basis = skfem.Basis(mesh, skfem.ElementLineP2())
        conduction = skfem.BilinearForm(lambda u, v, w: 2 * np.pi * w.x[0] * u.grad[0] * v.grad[0])
        storage = skfem.BilinearForm(lambda u, v, w: 2 * np.pi * w.x[0] * u * v)
        core, film = (
            SAND.heater_capacity * np.pi * SAND.radius**2,
            2 * np.pi * SAND.radius / max(resistance, 1e-9),
        )
        mass = scipy.sparse.block_diag([[[core]], capacity * storage.assemble(basis)], "csr")
        stiffness = scipy.sparse.block_diag([[[0.0]], conductivity * conduction.assemble(basis)], "lil")
        stiffness[:2, :2] += film * np.array([[1, -1], [-1, 1]])
        step = ROW / self.substeps
        solver, explicit = splu((mass / step + stiffness / 2).tocsc()), (mass / step - stiffness / 2).tocsr()
        state, states = np.zeros(mass.shape[0]), []
        for row in range(round(TIMES[-1] / ROW)):
            for _ in range(self.substeps):
                load = explicit @ state
                load[0] += POWER * (row * ROW < OFF)
                state = solver.solve(load)
            states.append(state)
        history = np.array(states[-len(TIMES) :])
        return np.append(history[:, 0], basis.probes(np.array([[SPACING]])) @ history[:, 1:].T)


def error(rises: Array) -> float:
    """The largest, relative to the largest rise."""
    return float(np.abs(rises - EXACT).max() / EXACT.max())


def coarsest_baseline(allowed: float) -> Baseline:
    baseline = Baseline(160, 1)
    while error(baseline.rises(TRUTH)) > allowed:
        baseline = replace(baseline, substeps=int(baseline.substeps * 1.15) + 1)
    while (
        error((coarser := replace(baseline, elements=int(baseline.elements / 1.3))).rises(TRUTH)) <= allowed
    ):
        baseline = coarser
    return baseline


def seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def own_error(problem: Problem) -> float:
    series = problem.simulate(TRUTH)["series"]
    return error(np.append(series["needle"], series["second needle"]) - 20)


def evaluations_and_fits() -> None:
    problem = workbench.load_case(ROOT / "cases/hotwire.toml")
    series, accuracy = problem.simulate()["series"], own_error(problem)
    measured = np.append(series["needle measured"], series["second needle measured"]) - 20
    ours, baseline = seconds(lambda: problem.cost(TRUTH), 200), coarsest_baseline(accuracy)
    print(f"One evaluation: {1e3 * ours:.2f} ms, with an error of {accuracy:.1e} (target at it: 50 times)")
    for name, rival in (("our error", baseline), ("an error of 5e-4", coarsest_baseline(5e-4))):
        theirs = seconds(lambda: rival.rises(TRUTH), 5)  # noqa: B023
        print(f"  {rival} for {name}: {1e3 * theirs:.1f} ms, {theirs / ours:.0f} times ours")

    sloped = problem.variant({"specimen.conductivity_slope": 0.002, "specimen.heat_capacity_slope": 0.001})
    nonlinear = seconds(lambda: sloped.cost(TRUTH), 50)
    print(
        f"A nonlinear evaluation: {1e3 * nonlinear:.1f} ms, {nonlinear / ours:.1f} linear ones (at most 20)"
    )

    def cost(u: Array) -> float:
        return float(np.sum((baseline.rises(u * problem.start) - measured) ** 2))

    bounds, began = np.array(problem.bounds) / problem.start[:, None], time.process_time()
    simplex = minimize(cost, np.ones(3), method="Nelder-Mead", bounds=bounds)
    theirs, ours = time.process_time() - began, seconds(lambda: identified(problem), 5)
    apart = np.abs(simplex.x * problem.start / fitted(problem) - 1).max()
    print(f"A fit with its error bars: {ours:.3f} s. The baseline under Nelder-Mead: {theirs:.1f} s")
    print(f"  in {simplex.nfev} evaluations, {apart:.0e} from ours: {theirs / ours:.0f} times (target 100)")


def long_record(rows: int, folder: Path) -> tuple[float, float]:
    """Processor seconds and peak gigabytes of the whole `workbench identify`, history included."""
    times, random, sensors = np.linspace(0, 180, rows), np.random.default_rng(0), {"a": None, "b": SPACING}
    columns, coarse = {"time": times}, np.geomspace(1e-4, 180, 4000)
    for name, position in sensors.items():
        rise = POWER * SAND.rise(coarse, position)
        on, off = (np.interp(times - switch, coarse, rise, left=0.0) for switch in (0.0, OFF))
        columns[name] = 20 + on - off + random.normal(0, 0.005, rows)
    (folder / "record.csv").write_text(csv_text(columns, "%.6f"))
    document = with_unknowns(case_of(SAND, POWER, sensors, off=OFF), CONTACT, LAMBDA, CAPACITY)
    (folder / "case.toml").write_text(tomli_w.dumps(document | {"data": {"file": "record.csv", "time": 1}}))
    # Measured by a small parent of its own, since a child starts with the peak memory of its parent.
    watcher = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, capture_output=True); "
        "used = resource.getrusage(resource.RUSAGE_CHILDREN); "
        "print(used.ru_utime + used.ru_stime, used.ru_maxrss)"
    )
    command = [sys.executable, "-m", "workbench", "identify", "case.toml", "--overwrite", "--workers", "0"]
    used, kilobytes = subprocess.check_output([sys.executable, "-c", watcher, *command], cwd=folder).split()
    return float(used), float(kilobytes) * 1024 / 1e9


def long_records() -> None:
    with tempfile.TemporaryDirectory() as folder:
        (short, _), (long, peak) = (long_record(rows, Path(folder)) for rows in (10**5, 10**6))
    print(f"The whole command on two sensors: {short:.1f} s for 10⁵ rows, and {long:.1f} s for 10⁶,")
    print(f"  which is {long / short:.1f} times as long (at most 12), in {peak:.2f} GB (under 1)")


if __name__ == "__main__":
    with threadpool_limits(1):
        evaluations_and_fits()
    long_records()
