"""Whether the answer of a laboratory fit depends on which part of the record is fitted."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from workbench.analysis.fit.channels import Channel
from workbench.analysis.fit.estimate import Estimate, Spread
from workbench.analysis.fit.refit import Mask, Refit

_WINDOWS = {  # as shares of each experiment's readings
    "the first half": (0.0, 0.5),
    "the second half": (0.5, 1.0),
    "the last nine tenths": (0.1, 1.0),
}
_BEYOND_CHANCE = 4.0  # standard deviations: fewer rows alone move an answer by more than its interval
_MATTERS = 0.02  # a move by this share is told even if a misfit has widened the interval around it


@dataclass(frozen=True)
class _Move:
    share: float  # of the unknown's size
    index: int
    window: str
    reach: float  # half its interval
    matters: float  # the least move that is worth a warning


def window_warnings(
    estimate: Estimate, spreads: list[Spread | None], channels: list[Channel], refit: Refit
) -> Iterator[str]:
    """Each window is judged on the linearised model, and the worst is confirmed by fitting it."""
    if all(estimate.is_exact(channel.series) for channel in channels):
        return
    names, x = estimate.optimum.names, estimate.optimum.x
    moves = [move for window in _WINDOWS for move in _moves(estimate, spreads, channels, window)]
    moves.sort(key=lambda move: (not names[move.index].endswith("specimen.conductivity"), -move.share))
    for move in moves[:2]:
        rows, index = _rows(channels, move.window), move.index
        value = refit.solve(refit.x, refit.free, rows)[0][refit.free][index]
        if (shift := abs(value - x[index])) > move.matters:
            times = np.concatenate([channel.times[rows[channel.series.rows]] for channel in channels])
            yield (
                f"the answer moves with the fit window by more than "
                f"{'its interval' if shift > move.reach else 'noise explains'}: {move.window} of the "
                f"record ({times.min():g} to {times.max():g} s) gives {names[index]} = {value:.5g}, and "
                f"all of it {x[index]:.5g}; the model or the window decides the answer, so check what "
                "the model leaves out, such as a contact, the heater's mass or ends, or a drift"
            )
            return


def _rows(channels: list[Channel], window: str) -> Mask:
    first, last = _WINDOWS[window]
    places = np.concatenate([(np.arange(len(c.times)) + 0.5) / len(c.times) for c in channels])
    return (first < places) & (places < last)


def _moves(
    estimate: Estimate, spreads: list[Spread | None], channels: list[Channel], window: str
) -> Iterator[_Move]:
    basis, inverse = estimate.linear.basis, estimate.linear.inverse
    part = basis * _rows(channels, window)[:, None]
    weights = (part @ np.linalg.pinv(part.T @ part, 1e-10, hermitian=True) - basis) @ inverse.T
    shifts = np.abs(estimate.optimum.residuals @ weights)
    chance = np.sqrt(np.abs(np.diag(estimate.noise.covariance(weights, brief=True)[0])))
    for index, spread in enumerate(spreads):
        if spread:
            matters = min(spread.reach, _MATTERS * estimate.optimum.sizes[index])
            if shifts[index] > max(matters, _BEYOND_CHANCE * chance[index]) > 0:
                yield _Move(
                    shifts[index] / estimate.optimum.sizes[index], index, window, spread.reach, matters
                )
