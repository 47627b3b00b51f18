"""How each gradient method turns the gradients so far into its next direction."""

from __future__ import annotations

import numpy as np

from workbench.score import Array


class SteepestDescent:
    """Downhill, in units of the first steps. A new rule starts from this direction."""

    def __init__(self, units: Array) -> None:
        self._metric = units**2

    def direction(self, gradient: Array) -> Array:
        return -self._metric * gradient

    def learn(self, step: Array, change: Array) -> None:
        """Take note of a step and of the change of gradient along it."""


class FletcherReeves(SteepestDescent):
    """p′ = −g′ + βp, begun afresh after n directions."""

    def __init__(self, units: Array) -> None:
        super().__init__(units)
        self._last: tuple[Array, Array] | None = None
        self._count = 0

    def direction(self, gradient: Array) -> Array:
        direction = super().direction(gradient)
        if self._last is not None and self._count % max(gradient.size, 2):
            old_gradient, old_direction = self._last
            beta = self._numerator(gradient, old_gradient) / (old_gradient @ (self._metric * old_gradient))
            direction += beta * old_direction
        self._last, self._count = (gradient, direction), self._count + 1
        return direction

    def _numerator(self, gradient: Array, old: Array) -> float:
        return float(gradient @ (self._metric * gradient))


class PolakRibiere(FletcherReeves):
    def _numerator(self, gradient: Array, old: Array) -> float:
        return max(float((gradient - old) @ (self._metric * gradient)), 0.0)


class Bfgs(SteepestDescent):
    """The update of the inverse Hessian, (6.17) and (6.20) in Nocedal and Wright (2006)."""

    def __init__(self, units: Array) -> None:
        super().__init__(units)
        self.inverse: Array | None = None

    def direction(self, gradient: Array) -> Array:
        return super().direction(gradient) if self.inverse is None else -self.inverse @ gradient

    def learn(self, step: Array, change: Array) -> None:
        curvature = float(step @ change)
        if not curvature > 1e-300:
            return
        if self.inverse is None:
            self.inverse = np.diag(self._metric) * curvature / (change @ (self._metric * change))
        image, unit = self.inverse @ change, step / curvature
        self.inverse += (curvature + change @ image) * np.outer(unit, unit)
        self.inverse -= np.outer(image, unit) + np.outer(unit, image)
