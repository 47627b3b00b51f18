"""Where the sun stands in each hour of a file, and whether the file's clock agrees."""

from __future__ import annotations

import numpy as np
from pvlib import solarposition

from workbench.inputs.weather.calendar import Period
from workbench.inputs.weather.formats import Place
from workbench.score import Array

_SAMPLES = 12  # in an hour
_SMALLEST_SHIFT = 10  # min; sound files close best within a few minutes of their clock
_SMALLEST_MISFIT = 1.0  # W/m², the rounding of a file


def sun_directions(place: Place, period: Period, shift: float = 0.0, samples: int = _SAMPLES) -> Array:
    """Unit vectors (east, north, up) by hour, at the middle of the time the sun is up; 0 at night.

    `shift` [min] is added to the clock. The series are Spencer's (1971).
    """
    day = np.repeat(period.days_of_year + 1.0, 24)
    clock = np.tile(np.arange(24.0), period.days) + shift / 60
    declination = solarposition.declination_spencer71(day)
    offset = (place.longitude / 15 - place.time_zone) + solarposition.equation_of_time_spencer71(day) / 60
    angle = np.radians(15 * (clock + offset - 12 + (np.arange(samples)[:, None] + 0.5) / samples))
    latitude = np.radians(place.latitude)
    meridian, polar = np.cos(declination) * np.cos(angle), np.sin(declination)
    up = np.sin(latitude) * polar + np.cos(latitude) * meridian
    north = np.cos(latitude) * polar - np.sin(latitude) * meridian
    total = (np.array([-np.cos(declination) * np.sin(angle), north, up]) * (up > 0)).sum(axis=1)
    return total / np.maximum(np.linalg.norm(total, axis=0), 1e-12)


def clock_shift(place: Place, period: Period, values: dict[str, Array]) -> float:
    """The minutes that best close global = diffuse + direct·cos(zenith); 0 unless they clearly help."""
    beam, direct = values["global"] - values["diffuse"], values["direct"]
    sunny = np.isfinite(beam) & (direct > 50)
    if np.count_nonzero(sunny) < 24:
        return 0.0

    def misfit(shift: float) -> float:
        height = sun_directions(place, period, shift, samples=2)[2]
        return float(np.sqrt(np.mean((beam[sunny] - direct[sunny] * height[sunny]) ** 2)))

    best = min(range(-720, 720, 90), key=misfit)
    for stride in (45, 23, 12, 6, 3, 2, 1):
        best = min((best, best - stride, best + stride), key=misfit)
    as_given = misfit(0)
    helps = abs(best) >= _SMALLEST_SHIFT and as_given > _SMALLEST_MISFIT and misfit(best) < 0.8 * as_given
    return float(best) if helps else 0.0
