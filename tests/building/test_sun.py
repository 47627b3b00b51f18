"""Sun, glass and shade against pvlib, published figures and traced rays."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from workbench.inputs.weather.calendar import Period
from workbench.inputs.weather.formats import Place
from workbench.inputs.weather.sun import sun_directions
from workbench.models.building import glazing, shading
from workbench.models.building.elements import elements_by_room
from workbench.models.building.sunlight import sunlight


def incident(problem, surface):
    """kWh/m² in the year, on an opaque surface of a one-room case."""
    spec, rooms = problem.spec, elements_by_room(problem.spec)
    light = sunlight(spec, problem.model.climate(spec, 0), rooms)
    index = list(spec.surfaces).index(surface)
    (beam,) = light.beams[(light.beams["element"] == index) & (light.beams["on_back"] == 1)]
    return light.series[beam["channel"]].sum() / 1000


@pytest.mark.parametrize("place", [Place("", 49.7, 18.1, 1, 0), Place("", -33.9, 151.2, 10, 0)])
def test_the_sun_is_where_pvlibs_precise_algorithm_puts_it(place):
    times = pd.date_range("2001-01-01 00:30", periods=8760, freq="h", tz=f"Etc/GMT-{place.time_zone}")
    exact = pvlib.solarposition.get_solarposition(times, place.latitude, place.longitude)
    up, azimuth = np.radians(exact["elevation"].to_numpy()), np.radians(exact["azimuth"].to_numpy())
    expected = np.array([np.cos(up) * np.sin(azimuth), np.cos(up) * np.cos(azimuth), np.sin(up)])
    cosines = (sun_directions(place, Period(0, 365, 365)) * expected).sum(axis=0)[up > 0.15]
    assert cosines.min() > np.cos(np.radians(0.6))


@pytest.mark.parametrize(("tilt", "azimuth"), [(90, 180), (90, 60), (35, 250)])
def test_sunlight_on_a_plane_is_pvlibs_perez(box, tilt, azimuth):
    problem = box(
        "600", {"surfaces.west.tilt": tilt, "surfaces.west.azimuth": azimuth - 20, "site.rotation": 20}
    )
    weather = problem.model.climate(problem.spec, 0).weather
    east, north, up = weather.sun[:, day := weather.sun[2] > 0]
    direct, diffuse = weather.direct[day], weather.diffuse[day]
    sun = np.degrees(np.arccos(up)), np.degrees(np.arctan2(east, north))
    extra = pvlib.irradiance.get_extra_radiation(np.flatnonzero(day) // 24 + 1)
    expected = pvlib.irradiance.get_total_irradiance(
        tilt, azimuth, *sun, direct, diffuse + direct * up, diffuse, extra, albedo=0.2, model="perez"
    )
    assert incident(problem, "west") == pytest.approx(np.nansum(expected["poa_global"]) / 1000, rel=0.005)


def test_double_glazing_passes_what_window_7_gives(box):
    curves = glazing.optics_of(box().spec, "double").curves
    cosines = np.cos(np.radians([0, 20, 40, 60, 70, 80]))
    published = [0.703, 0.699, 0.678, 0.577, 0.438, 0.208]
    assert curves[0] @ cosines ** glazing.POWERS[:, None] == pytest.approx(published, abs=0.012)


@pytest.mark.parametrize(("name", "u_value", "g_value"), [("single", 5.9, 0.859), ("double", 2.74, 0.760)])
def test_glazings_rate_as_in_energyplus(box, name, u_value, g_value):
    assert glazing.rating(glazing.optics_of(box().spec, name)) == pytest.approx((u_value, g_value), rel=0.05)


def test_a_coated_argon_gap_conducts_as_still_gas_and_radiation(box):
    gap = 0.017 / 0.012 + 4 * 5.67e-8 * 283**3 / (1 / 0.047 + 1 / 0.84 - 1)
    optics = glazing.optics_of(box().spec, "double-solar-control")
    assert optics.resistance == pytest.approx(1 / gap + 0.006, rel=0.01)
    assert glazing.rating(optics)[1] == pytest.approx(0.438, abs=0.01)


def test_a_data_sheet_glazing_keeps_its_figures(box):
    spec = box("900", {"glazings.double": {"u_value": 0.7, "g_value": 0.5}}).spec
    assert glazing.rating(glazing.optics_of(spec, "double")) == pytest.approx((0.7, 0.5))


@pytest.mark.parametrize("fins", [(0.0, 0.0, 0.0), (1.0, 0.2, 0.5)])
def test_shadows_agree_with_traced_rays(fins):
    plates = shading.Plates(3.0, 2.0, (1.0, 0.5, 0.2), fins)
    x, z = np.meshgrid(np.linspace(0.005, 2.995, 300), np.linspace(0.005, 1.995, 200))
    for along, up, out in np.random.default_rng(0).uniform(0.1, 1, (25, 3)):
        rise, run = (2.5 - z) / up, (3.0 + fins[1] - x) / along
        under_overhang = (rise * out < 1.0) & (x + rise * along < 3.2)
        behind_fin = (run * out < fins[0]) & (z + run * up < 2.0 + fins[2])
        share = shading.sunlit_share(plates, *np.array([[along], [up], [out]]))
        assert share[0] == pytest.approx(1 - np.mean(under_overhang | behind_fin), abs=0.01)


def test_trees_shade_by_season_and_by_side(box):
    def south_wall(**tree):
        return incident(
            box("600", {"site.obstacles.tree": {"azimuth": 180, "width": 180, "elevation": 90} | tree}),
            "south",
        )

    free, evergreen = south_wall(elevation=0), south_wall()
    assert free == pytest.approx(incident(box("600"), "south"))
    assert south_wall(azimuth=0, width=90) == pytest.approx(free, rel=0.03)
    assert evergreen < 0.1 * free
    halves = [
        south_wall(bare_transmittance=1.0, leaf_months=months) for months in ([1, 2, 3], [*range(4, 13)])
    ]
    assert sum(halves) == pytest.approx(free + evergreen)
