"""Sunlight on an outer plane and through a window in it. Kept for as long as no unknown changes it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from workbench.models.building import shading
from workbench.models.building.climate import Sky
from workbench.models.building.glazing import POWERS, Optics
from workbench.score import Array

# A window's series, per m² of glass: heat at its two faces, then light by where it first lands.
CHANNELS = 6
BACK, FRONT, FLOOR, OPPOSITE, SIDES, SCATTERED = range(CHANNELS)


@dataclass(frozen=True, eq=False)
class Plane:
    """The light on a plane with nothing fixed to it, in each lit hour."""

    sky: Sky
    tilt: float  # °
    sun: Array  # (3, hours): along its level edge, up its slope, out of it
    diffuse: Array  # (3, hours): from sky, horizon and ground, W/m²
    total: Array  # W/m²


class Box(NamedTuple):
    """A room as the sun enters it, and the window in its front [m]."""

    width: float
    depth: float
    sill: float
    window_height: float


@lru_cache(maxsize=64)
def plane(sky: Sky, tilt: float, azimuth: float, ground_reflectance: float) -> Plane:
    east, north = math.sin(math.radians(azimuth)), math.cos(math.radians(azimuth))
    across, up = math.sin(math.radians(tilt)), math.cos(math.radians(tilt))
    axes = np.array(
        [[north, -east, 0.0], [-up * east, -up * north, across], [across * east, across * north, up]]
    )
    diffuse = np.empty((3, len(sky.beam)))
    diffuse[0] = sky.isotropic * ((1 + up) / 2)
    diffuse[1] = np.maximum(sky.horizon * across, -diffuse[0])
    diffuse[2] = sky.level * (ground_reflectance * (1 - up) / 2)
    if sky.clear is not None:
        seen = np.maximum(axes[2] @ shading.SKY, 1e-12)
        for row, weights in zip(diffuse, (seen, seen * (shading.SKY[2] < 0.1)), strict=False):
            row *= (sky.clear @ weights / weights.sum())[sky.month]
    sun = axes @ sky.sun
    return Plane(sky, tilt, sun, diffuse, sky.beam * np.maximum(sun[2], 0.0) + diffuse.sum(axis=0))


@lru_cache(maxsize=64)
def through_window(plane: Plane, optics: Optics, plates: shading.Plates | None, box: Box) -> Array:
    """The series (CHANNELS, lit hours), in W/m²."""
    facing = np.flatnonzero(plane.sun[2] > 0)
    along, up, out = plane.sun.take(facing, axis=1)
    lit = out * shading.sunlit_share(plates, along, up, out) if plates else out
    powers = np.empty((len(POWERS), len(out)))
    powers[0] = plane.sky.beam[facing] * lit * out
    for k in range(1, len(POWERS)):
        np.multiply(powers[k - 1], out, out=powers[k])
    transmitted, back, front = optics.curves @ powers
    series = np.zeros((CHANNELS, len(plane.total)))
    diffuse = shading.open_shares(plates, plane.tilt) @ plane.diffuse
    for channel, share in zip((SCATTERED, BACK, FRONT), optics.diffuse, strict=True):
        np.multiply(diffuse, share, out=series[channel])
    series[BACK][facing] += back
    series[FRONT][facing] += front
    floor, opposite = _landing(box, plane.tilt, np.abs(along), plane.sky.sun[2][facing])
    for channel, share in ((FLOOR, floor), (OPPOSITE, opposite), (SIDES, 1 - floor - opposite)):
        series[channel][facing] = transmitted * share
    return series


def _landing(box: Box, tilt: float, sideways: Array, height: Array) -> tuple[Array, Array]:
    """The shares of the beam that reach the floor and the far wall."""
    width, depth, sill, tall = box
    inward = np.sqrt(np.maximum(1 - sideways**2 - height**2, 1e-12))
    low = np.clip((depth * height / inward - sill) / tall, 0.0, 1.0)  # the part whose rays fall short
    floor = low * np.maximum(1 - (sill + low * (tall / 2)) * sideways / (width * height), 0.0)
    opposite = (1 - low) * np.maximum(1 - (depth / width) * sideways / inward, 0.0)
    upright = math.sin(math.radians(tilt)) ** 2  # a skylight lights the floor
    return 1 - upright + upright * floor, upright * opposite
