"""The findings of `workbench identify`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from workbench.analysis.findings import Findings
from workbench.analysis.fit import summary
from workbench.analysis.fit.doubts import doubts
from workbench.analysis.fit.estimate import Estimate, Spread
from workbench.analysis.fit.noise import Series
from workbench.analysis.fit.profile import profile_intervals
from workbench.analysis.fit.refit import Refit
from workbench.analysis.fit.sensitivity import ROUNDING, Optimum, evaluator
from workbench.problem import Problem
from workbench.run.pool import Pool
from workbench.score import Array


def assess_fit(problem: Problem, x: Array, pool: Pool, profile: bool = False) -> Findings:
    """Error bars and warnings at the best point `x`. Choices, and unknowns with no range, are held."""
    free = np.array([not unknown.choices and unknown.lower < unknown.upper for unknown in problem.unknowns])
    residuals = pool.scores(problem, [x])[0].residuals
    if residuals is None:
        return Findings({"warnings": ["the model failed when it was run again, so there are no error bars"]})
    names = [name for name, is_free in zip(problem.names, free, strict=True) if is_free]
    lower, upper = np.array(problem.bounds)[free].T
    evaluate = evaluator(lambda points: pool.scores(problem, points), x, free, len(residuals))
    optimum = Optimum(names, x[free], problem.start[free], lower, upper, residuals, evaluate)
    sizes = np.ones(len(x))
    sizes[free] = optimum.sizes
    refit = Refit(problem, x, free, sizes)

    if problem.model.purpose == "fit":
        from workbench.analysis.fit.laboratory import Laboratory

        laboratory = Laboratory(optimum, refit, pool)
        estimate = laboratory.estimate
        spreads = _reported(estimate, laboratory.positive)
        own = laboratory.findings(spreads)
    else:
        estimate = Estimate(optimum, [Series("", slice(0, len(residuals)))], ROUNDING)
        spreads = _reported(estimate, [False] * len(names))
        own = _plain_findings(estimate, spreads)

    parameters: dict[str, dict[str, Any]] = {name: {"fixed": True} for name in problem.names}
    for k, name in enumerate(names):
        parameters[name] = summary.error_fields(optimum.x[k], spreads[k], lower[k], upper[k])
    for name, interval in (profile_intervals(estimate, refit, pool) if profile else {}).items():
        parameters[name]["profile_interval"] = interval
    fields = {"parameters": parameters, "correlations": summary.correlation_fields(estimate, spreads)}
    return replace(own, summary=fields | own.summary)


def _reported(estimate: Estimate, positive: list[bool]) -> list[Spread | None]:
    """An interval says nothing if it is wider than the bounds, or reaches 0 for what must be `positive`."""
    o = estimate.optimum
    limits = np.minimum(np.maximum(o.upper - o.x, o.x - o.lower), np.where(positive, o.x, np.inf))
    spreads = zip(estimate.spreads(), limits, strict=True)
    return [spread if spread and spread.noise_reach < limit else None for spread, limit in spreads]


def _plain_findings(estimate: Estimate, spreads: list[Spread | None]) -> Findings:
    (series,), residuals = estimate.noise.series, estimate.optimum.residuals
    shown = summary.shown_rows(len(residuals))
    details = {
        "unknowns": np.array(estimate.optimum.names, dtype=str),
        "curve 1": np.column_stack([shown + 1, residuals[shown]]),
        "sensitivity 1": summary.sensitivity_curves(estimate, series, 1.0),
    }
    fields = {"all": summary.residual_fields(estimate, series, "", 1.0)}
    return Findings({"residuals": fields, "warnings": doubts(estimate, spreads)}, details)
