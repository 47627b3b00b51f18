"""The sun's heat on every face, as a sparse sum of a few hourly series."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from workbench.inputs.schema.building import BuildingSpec
from workbench.inputs.schema.building_use import Room
from workbench.models.building import shading
from workbench.models.building.climate import Climate, Sky
from workbench.models.building.elements import Element
from workbench.models.building.glazing import POWERS
from workbench.models.building.kernel import BEAM, Records
from workbench.score import Array

# A window's series, per m² of glass: heat at its two faces, then light by where it first lands.
_BACK, _FRONT, _FLOOR, _OPPOSITE, _SIDES, _SCATTERED = range(6)


class Sunlight(NamedTuple):
    series: Array  # (channels, lit hours), W/m²
    beams: Records  # which face takes how much of which channel


class Plane(NamedTuple):
    """The light on a plane with nothing fixed to it, in each lit hour."""

    sun: Array  # (3, hours): along its level edge, up its slope, out of it
    facing: np.ndarray  # the hours with the sun in front of it
    diffuse: Array  # (3, hours): from sky, horizon and ground, W/m²


def sunlight(spec: BuildingSpec, climate: Climate, rooms: dict[str, list[Element]]) -> Sunlight:
    sky = climate.sky(spec.site)
    exposed = [each for elements in rooms.values() for each in elements if each.outside == "outdoors"]
    channels = {angles: k for k, angles in enumerate(dict.fromkeys(map(_angles, exposed)))}
    planes = {angles: _plane(spec, climate, sky, *angles) for angles in channels}
    windows = [element for element in exposed if element.window]
    series = np.empty((len(planes) + 6 * len(windows), len(sky.beam)))
    for row, plane in zip(series, planes.values(), strict=False):
        row[:] = (sky.beam + sky.circumsolar) * np.maximum(plane.sun[2], 0.0) + plane.diffuse.sum(axis=0)
    beams = [(e.absorptances[0], channels[_angles(e)], e.index, 1) for e in exposed if not e.window]
    for number, element in enumerate(windows):
        first = len(planes) + 6 * number
        room = spec.rooms[element.room]
        _through_window(
            series[first : first + 6], element, room, planes[_angles(element)], sky, climate.sun[2]
        )
        beams += _window_beams(element, first, rooms)
    return Sunlight(series, np.array(beams, BEAM))


def _angles(element: Element) -> tuple[float, float]:
    return element.tilt, element.azimuth or 0.0


def _plane(spec: BuildingSpec, climate: Climate, sky: Sky, tilt: float, azimuth: float) -> Plane:
    turn = math.radians(azimuth + spec.site.rotation)
    east, north = math.sin(turn), math.cos(turn)
    across, up = math.sin(math.radians(tilt)), math.cos(math.radians(tilt))
    axes = np.array(
        [[north, -east, 0.0], [-up * east, -up * north, across], [across * east, across * north, up]]
    )
    diffuse = np.empty((3, len(sky.beam)))
    diffuse[0] = sky.isotropic * ((1 + up) / 2)
    diffuse[1] = np.maximum(sky.horizon * across, -diffuse[0])
    diffuse[2] = sky.level * (spec.site.ground_reflectance * (1 - up) / 2)
    if sky.clear is not None:
        seen = np.maximum(axes[2] @ shading.SKY, 1e-12)
        for row, weights in zip(diffuse, (seen, seen * (shading.SKY[2] < 0.1)), strict=False):
            row *= (sky.clear @ weights / weights.sum())[sky.month]
    sun = axes @ climate.sun
    return Plane(sun, np.flatnonzero(sun[2] > 0), diffuse)


def _through_window(
    series: Array, element: Element, room: Room, plane: Plane, sky: Sky, height: Array
) -> None:
    assert element.window and element.optics
    plates, facing = shading.plates_of(element.window), plane.facing
    along, up, out = plane.sun.take(facing, axis=1)
    lit = out * shading.sunlit_share(plates, along, up, out) if plates else out
    diffuse = shading.open_shares(plates, element.tilt) @ plane.diffuse
    beam = (sky.beam + sky.circumsolar)[facing] * lit
    powers = np.empty((len(POWERS), len(out)))
    powers[0] = beam * out
    for k in range(1, len(POWERS)):
        np.multiply(powers[k - 1], out, out=powers[k])
    transmitted, back, front = element.optics.curves @ powers
    for channel, share in zip((_SCATTERED, _BACK, _FRONT), element.optics.diffuse, strict=True):
        np.multiply(diffuse, share, out=series[channel])
    series[_BACK][facing] += back
    series[_FRONT][facing] += front
    series[_FLOOR : _SIDES + 1] = 0.0
    floor, opposite = _landing(element, room, np.abs(along), height[facing])
    for channel, share in ((_FLOOR, floor), (_OPPOSITE, opposite), (_SIDES, 1 - floor - opposite)):
        series[channel][facing] = transmitted * share


def _landing(element: Element, room: Room, sideways: Array, height: Array) -> tuple[Array, Array]:
    """The shares of the beam that reach the floor and the far wall of a box as wide as the window's wall."""
    assert element.window
    width = element.gross_area / room.height
    depth = room.floor_area / width
    inward = np.sqrt(np.maximum(1 - sideways**2 - height**2, 1e-12))
    tall = min(element.window.height, room.height)
    sill = min(element.window.sill, room.height - tall)
    low = np.clip((depth * height / inward - sill) / tall, 0.0, 1.0)  # the part whose rays fall short
    floor = low * np.maximum(1 - (sill + low * (tall / 2)) * sideways / (width * height), 0.0)
    opposite = (1 - low) * np.maximum(1 - (depth / width) * sideways / inward, 0.0)
    upright = math.sin(math.radians(element.tilt)) ** 2  # a skylight lights the floor
    return 1 - upright + upright * floor, upright * opposite


def _window_beams(
    window: Element, first: int, rooms: dict[str, list[Element]]
) -> list[tuple[float, int, int, int]]:
    assert window.window
    glass = 1 - window.window.frame_fraction
    beams = [(glass, first + _BACK, window.index, 1), (glass, first + _FRONT, window.index, 0)]
    elements = rooms[window.room]
    falling = _falling(elements, _first_hits(elements, window)) * (glass * window.area)
    beams += _absorbed(elements, falling, first)
    for inner, light in zip(elements, falling.T, strict=True):
        if inner.twin and inner.window:  # a sunspace lights the room behind it, by one such step
            beyond = rooms[inner.twin.room]
            passed = light * (inner.area * _fate(inner)[0])
            onward = _falling(beyond, _first_hits(beyond, inner.twin)[-1:])
            beams += _absorbed(beyond, passed[:, None] * onward, first)
    return beams


def _fate(element: Element) -> tuple[float, float, float]:
    """Of light from the room: the shares that pass through, that heat the front, and that heat the back."""
    if not (element.window and element.optics):
        return 0.0, element.absorptances[1], 0.0
    passed, front, back = element.optics.diffuse_from_room * (1 - element.window.frame_fraction)
    return passed, front, back


def _first_hits(elements: list[Element], source: Element) -> Array:
    """Irradiance on each element [1/m²] from a watt that lands on floor, far wall, sides, or is scattered."""
    normals, areas = np.array([each.normal for each in elements]), np.array([each.area for each in elements])
    aligned = normals @ source.normal
    upright = 1 - normals[:, 2] ** 2
    unknown = 0.5 * upright * [each.azimuth is None for each in elements]
    weights = np.array(
        [
            np.maximum(-normals[:, 2], 0.0),
            np.maximum(-aligned, 0.0) * upright + unknown,
            np.maximum(upright - aligned**2, 0.0),
            1 - np.maximum(aligned, 0.0),
        ]
    )
    weights += 1e-6  # a room that lacks such a surface spreads the light over all it has
    return weights / (weights @ areas)[:, None]


def _falling(elements: list[Element], first_hits: Array) -> Array:
    """Adds all reflections: the first goes to what faces the reflector, the rest evenly."""
    normals, areas = np.array([each.normal for each in elements]), np.array([each.area for each in elements])
    taken = np.array([sum(_fate(each)) for each in elements])
    views = 1 + 1e-6 - np.maximum(normals @ normals.T, 0.0) ** 2
    second = (first_hits * areas * (1 - taken) / (views @ areas)) @ views
    return first_hits + second + (second @ (areas * (1 - taken)) / (areas @ taken + 1e-9))[:, None]


def _absorbed(elements: list[Element], falling: Array, first: int) -> list[tuple[float, int, int, int]]:
    beams = []
    for element, lights in zip(elements, falling.T.tolist(), strict=True):
        _, front, back = _fate(element)
        behind = (element.twin.index, 0) if element.twin else (element.index, 1)
        for channel, light in enumerate(lights, first + _FLOOR):
            beams.append((front * light, channel, element.index, 0))
            if back:
                beams.append((back * light, channel, *behind))
    return beams
