"""The parts that a simplex method is put together from."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from workbench.optimize.options import choice, count, flag, number, share


class Coefficients(NamedTuple):
    """Trial points lie at pivot + α·(pivot − worst), with α = −inside for the inside contraction."""

    reflection: float
    expansion: float
    outside: float
    inside: float
    shrink: float


@dataclass(frozen=True)
class StepOptions:
    adaptive: bool = flag(False)
    reflection: float | None = number(None)
    expansion: float | None = number(None)
    outside_contraction: float | None = number(None)
    inside_contraction: float | None = number(None, below=1)
    shrink: float | None = number(None, below=1)
    both_contractions: bool = flag(False)
    confirm: bool = flag(True)

    def coefficients(self, n: int) -> Coefficients:
        """Nelder and Mead's, or if adaptive those of Gao and Han (2012), which need n ≥ 2."""
        n = max(n, 2) if self.adaptive else 2
        contraction = 0.75 - 1 / (2 * n)
        return Coefficients(
            self.reflection or 1.0,
            self.expansion or 1 + 2 / n,
            self.outside_contraction or contraction,
            self.inside_contraction or contraction,
            self.shrink or 1 - 1 / n,
        )


@dataclass(frozen=True)
class SimplexOptions(StepOptions):
    direction: str = choice("a", "b", "c", "c-plain", "d")
    weight_floor: float = share(0.25)
    restart: bool = flag(False)
    remesh: bool = flag(False)
    remesh_cosine: float = share(0.5)
    size_sum: float | None = number(None, above=1)
    parallel: int = count(1)
    look_ahead: bool = flag(False)
