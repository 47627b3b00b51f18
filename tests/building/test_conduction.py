"""Walls, floors and air against closed forms, in synthetic weather."""

import numpy as np
import pytest

LIGHT = [(0.009, 0.14, 530, 900), (0.066, 0.04, 12, 840), (0.012, 0.16, 950, 840)]
HEAVY = [(0.005, 1.0, 1200, 1500), (0.1, 0.04, 30, 1400), (0.2, 1.8, 2400, 1000)]
MASONRY = [(0.45, 0.8, 1800, 900)]
KEYS = ("thickness", "conductivity", "density", "specific_heat")


def layers(wall, **more):
    return [dict(zip(KEYS, layer, strict=True)) | more for layer in wall]


def periodic_transmittance(wall, period):
    """ISO 13786: the flux into a room at constant temperature, for a unit wave outdoors."""
    matrix = np.array([[1, -0.04], [0, 1]], complex)
    for thickness, conductivity, density, specific_heat in wall:
        k = np.sqrt(2j * np.pi / period * density * specific_heat / conductivity)
        cosh, sinh = np.cosh(k * thickness), np.sinh(k * thickness)
        matrix = matrix @ [[cosh, -sinh / (conductivity * k)], [-conductivity * k * sinh, cosh]]
    return -1 / (matrix @ [[1, -0.13], [0, 1]])[0, 1]


@pytest.mark.parametrize("wall", [LIGHT, HEAVY, MASONRY])
def test_steady_loss_is_the_u_value(one_wall, epw, wall):
    result = one_wall(epw(days=3), layers(wall), {"simulation.warm_up_days": 100}).simulate()
    u_value = 1 / (0.17 + sum(thickness / conductivity for thickness, conductivity, *_ in wall))
    assert result["peak_heating_w"] == pytest.approx(20 * u_value, rel=1e-7)


@pytest.mark.parametrize("slope", [0.0, 1e-9], ids=["modes", "nodes"])
@pytest.mark.parametrize("hours", [24, 48])
@pytest.mark.parametrize("wall", [LIGHT, HEAVY, MASONRY])
def test_periodic_flux_is_that_of_iso_13786(one_wall, epw, wall, hours, slope):
    ends = np.arange(1, 24 * 12 + 1)
    weather = epw(days=12, air=10 * np.cos(2 * np.pi * ends / hours))
    finer = {"simulation.elements": 64, "simulation.steps_per_hour": 12} if slope else {}
    series = one_wall(weather, layers(wall, conductivity_slope=slope), finer).simulate()["series"]
    wave = 2 * np.mean((-series["heating_w"] * np.exp(-2j * np.pi * (ends - 0.5) / hours))[-48:])
    # Straight lines between hourly values damp the wave by sinc², and hourly means by sinc.
    expected = 10 * periodic_transmittance(wall, 3600 * hours) * np.sinc(1 / hours) ** 3
    assert abs(wave / expected - 1) < (0.01 if slope else 0.004)  # amplitude and phase at once


def test_a_conductivity_slope_follows_kirchhoffs_transform(one_wall, epw):
    foam = layers([(0.2, 0.03, 30, 1400)], conductivity_slope=0.01, reference_temperature=20.0)
    contact = {"simulation.inner_film": 1e5, "simulation.outer_film": 1e5}
    result = one_wall(epw(days=2, air=-30.0), foam, contact).simulate()
    assert result["peak_heating_w"] == pytest.approx(0.03 * (1 - 0.01 * 25) * 50 / 0.2, rel=1e-4)


def test_a_heat_capacity_slope_changes_the_heat_stored(one_wall, epw):
    slab = layers([(0.02, 2.0, 2000, 1000)], heat_capacity_slope=0.01, reference_temperature=20.0)
    warmed = {
        "surfaces.wall.outside": "adiabatic",
        "rooms.main.height": 1e-6,
        "schedules.day": {"day": [[0, 20], [12, 20], [12, 60], [24, 60]]},
        "heaters.main.setpoint": "day",
        "coolers.main.setpoint": "day",
        "simulation.inner_film": 50.0,
        "simulation.steps_per_hour": 30,
    }
    result = one_wall(epw(days=1), slab, warmed).simulate()
    assert result["heating_kwh"] == pytest.approx(0.02 * 2e6 * 40 * 1.2 / 3.6e6, rel=1e-3)


def test_a_partition_conducts_as_one_wall(one_wall, epw):
    neighbour = {
        "surfaces.wall.outside": "store",
        "rooms.store": {"floor_area": 1.0, "height": 2.0},
        "coolers.store": {"room": "store", "setpoint": -20.0},
        "simulation.warm_up_days": 60,
    }
    result = one_wall(epw(days=2), layers(MASONRY), neighbour).simulate()
    expected = 40 / (0.26 + 0.45 / 0.8)
    assert (result["peak_heating_w"], result["peak_cooling_w"]) == pytest.approx(
        (expected, expected), rel=1e-6
    )


def test_air_change_heat_recovery_and_bridges(one_wall, epw):
    room = {
        "surfaces.wall.outside": "adiabatic",
        "rooms.main": {"floor_area": 40.0, "height": 2.5, "infiltration": 0.2, "thermal_bridges": 3.0},
        "rooms.main.ventilation": {"air_changes": 1.0, "heat_recovery": 0.7, "fan_power": 0.4},
        "heaters.main.efficiency": 2.0,
    }
    result = one_wall(epw(days=1), layers(LIGHT), room).simulate()
    loss = 20 * (3.0 + 1.292 * 1006 * 100 * (0.2 + 0.3) / 3600)
    assert result["peak_heating_w"] == pytest.approx(loss, rel=1e-3)
    assert result["energy_kwh"] == pytest.approx((loss / 2 + 40) * 0.024, rel=1e-3)


def test_a_weak_heater_leaves_the_room_cold(one_wall, epw):
    result = one_wall(epw(days=1), [{"resistance": 1.83}], {"heaters.main.power": 4.0}).simulate()
    assert result["rooms"]["main"]["mean_c"] == pytest.approx(8.0)
    assert (result["unmet_hours"], result["cold_hours"]) == (24, 24)


def test_a_slab_loses_what_iso_13370_gives(one_wall, epw):
    hours = np.arange(8760)
    slab = {"surfaces.wall": {"room": "main", "construction": "wall", "area": 100.0, "outside": "ground"}}
    slab["simulation.inner_film"] = 1 / 0.17
    weather = epw(air=8 - 10 * np.cos(2 * np.pi * hours / 8760))
    heating = one_wall(weather, [{"resistance": 2.0}], slab).simulate()["series"]["heating_w"]
    thickness, size, depth = 0.3 + 2.0 * 2.21, 5.0, np.sqrt(3.15e7 * 1e-6 / np.pi)
    u_value = 4.0 / (np.pi * size + thickness) * np.log(np.pi * size / thickness + 1)
    assert heating.mean() == pytest.approx(100 * u_value * 12, rel=0.01)
    assert np.ptp(heating) / 2 == pytest.approx(
        10 * 0.37 * 40 * 2.0 * np.log(depth / thickness + 1), rel=0.05
    )
