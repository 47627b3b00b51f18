"""Layers, boundaries, logged inputs and sensors, each against a solution that owes nothing to the mesh."""

import numpy as np
import pytest
from closed_forms import Source, radiating_wall
from scipy.integrate import solve_ivp
from synthetic import case_of, problem_of, simulated

NEEDLE = Source("hot-wire", 0.5, 1.5e6, 0.0006, 3.0e6, 1e-3)
LONG = np.geomspace(1e3, 1e7, 20)
BRICK = {"conductivity": 0.8, "heat_capacity": 1.5e6, "initial_temperature": 20.0}


def wall(inner, outer, sensors, **specimen):
    return {
        "model": "hot-plate",
        "specimen": BRICK | {"thickness": 0.1} | specimen,
        "boundaries": {"inner": inner, "outer": outer},
        "sensors": sensors,
    }


def needle(**heater):
    return case_of(NEEDLE, 1.0, {"needle": None}, **heater)


def with_log(document, columns):
    """Simulated at the rows of a file that holds only inputs."""
    sensors = [sensor | {"column": "none"} for sensor in document["sensors"]]
    return problem_of(document | {"sensors": sensors}, columns | {"none": 0 * columns["time"]}).simulate()[
        "series"
    ]


@pytest.mark.parametrize(
    ("model", "resistance", "area"),
    [
        ("hot-wire", lambda a, b: np.log(b / a) / (2 * np.pi), lambda r: 2 * np.pi * r),
        ("hot-ball", lambda a, b: (1 / a - 1 / b) / (4 * np.pi), lambda r: 4 * np.pi * r**2),
        ("hot-plate", lambda a, b: (b - a) / 2, lambda r: 2.0),
    ],
)
def test_layers_contacts_and_film_add_up_in_the_steady_state(model, resistance, area):
    document = {
        "model": model,
        "heater": {"radius": 0.001, "power": 2.0, "contact_resistance": 1e-3},
        "layers": [
            {"thickness": 0.001, "conductivity": 15.0, "heat_capacity": 4e6, "contact_resistance": 2e-3}
        ],
        "specimen": BRICK | {"thickness": 0.018, "contact_resistance": 5e-3},
        "outer_layers": [{"thickness": 0.005, "conductivity": 0.1, "heat_capacity": 0.0}],
        "boundaries": {"outer": {"type": "convective", "coefficient": 10.0, "temperature": 5.0}},
        "sensors": [{"name": "heater", "position": "heater"}, {"name": "skin", "position": "outer"}],
    }
    shells = resistance(0.001, 0.002) / 15 + resistance(0.002, 0.02) / 0.8 + resistance(0.02, 0.025) / 0.1
    contacts, film = 1e-3 / area(0.001) + 2e-3 / area(0.002) + 5e-3 / area(0.02), 0.1 / area(0.025)
    series = simulated(document, LONG)
    assert series["heater"][-1] - 5 == pytest.approx(2 * (shells + contacts + film), rel=1e-5)
    assert series["skin"][-1] - 5 == pytest.approx(2 * film, rel=1e-5)


def test_an_insulated_specimen_keeps_all_the_heat():
    document = needle(off=100.0)
    document["specimen"]["radius"] = 0.01
    capacity = np.pi * (0.0006**2 * 3e6 + (0.01**2 - 0.0006**2) * 1.5e6)
    assert simulated(document, np.array([10.0, 1e5]))["needle"][-1] - 20 == pytest.approx(
        100 / capacity, 1e-6
    )


def test_a_sheath_of_the_specimens_own_material_changes_nothing():
    document, times = needle(), np.arange(1.0, 100.0)
    document["layers"] = [{"thickness": 0.001, "conductivity": 0.5, "heat_capacity": 1.5e6}]
    assert simulated(document, times)["needle"] - 20 == pytest.approx(NEEDLE.rise(times), rel=1e-4)


def test_a_radiating_face_reaches_its_balance():
    outer = {"type": "convective", "coefficient": 5.0, "emissivity": 0.9}
    document = wall({"type": "fixed", "temperature": 900.0}, outer, [{"name": "face", "position": "outer"}])
    exact = radiating_wall(0.8, 0.1, 900.0, 20.0, 5.0, 0.9)
    assert simulated(document, LONG)["face"][-1] == pytest.approx(exact, rel=1e-4)


def test_conductivity_and_capacity_with_slopes_of_their_own_match_finite_differences():
    document = wall(
        {"type": "insulated", "heat_flux": 2000.0},
        {"type": "insulated"},
        [{"name": "face", "position": "inner"}],
        conductivity_slope=0.004,
        heat_capacity_slope=-0.001,
    )
    width, times = 0.1 / 200, np.linspace(600.0, 6000.0, 10)

    def rates(_, rise):
        flux = np.concatenate([[2000.0], -0.8 * np.diff(rise + 0.002 * rise**2) / width, [0.0]])
        return -np.diff(flux) / (np.r_[0.5, np.ones(199), 0.5] * width * 1.5e6 * (1 - 0.001 * rise))

    peer = solve_ivp(rates, (0, 6000), np.zeros(201), "LSODA", times, rtol=1e-8, atol=1e-8, lband=1, uband=1)
    assert simulated(document, times)["face"] - 20 == pytest.approx(peer.y[0], rel=3e-4)


def test_a_contact_resistance_follows_its_mean_temperature():
    document = {
        "model": "hot-plate",
        "heater": {
            "power": 1000.0,
            "sides": 1,
            "contact_resistance": 0.02,
            "contact_resistance_slope": 0.004,
        },
        "specimen": BRICK | {"thickness": 0.08},
        "boundaries": {"outer": {"type": "fixed"}},
        "sensors": [{"name": "heater", "position": "heater"}],
    }
    drop = 20 * (1 + 0.004 * 100) / (1 - 20 * 0.004 / 2)  # the specimen's face is 100 K up
    assert simulated(document, LONG)["heater"][-1] == pytest.approx(120 + drop, rel=1e-4)


@pytest.mark.parametrize("slope", [0.0, 1e-9])
def test_a_wall_in_place_follows_the_periodic_solution(slope):
    times, frequency = np.arange(0.0, 3 * 86400.0, 300.0), 2 * np.pi / 86400
    sensors = [
        {"name": "flux", "position": "outer", "quantity": "heat_flux"},
        {"name": "mid", "position": 0.05},
    ]
    driven = {"type": "fixed", "temperature": {"column": "face"}}
    document = wall(driven, {"type": "fixed"}, sensors, conductivity_slope=slope)
    series = with_log(document, {"time": times, "face": 20 + 10 * np.sin(frequency * times)})
    k, wave = np.sqrt(1j * frequency * 1.5e6 / 0.8), 10 * np.exp(1j * frequency * times[-288:])
    assert series["flux"][-288:] == pytest.approx((wave * 0.8 * k / np.sinh(0.1 * k)).imag, abs=0.02)
    assert series["mid"][-288:] - 20 == pytest.approx(
        (wave * np.sinh(0.05 * k) / np.sinh(0.1 * k)).imag, abs=1e-3
    )


@pytest.mark.parametrize("slope", [0.0, 0.005])
def test_a_steady_start_stays_steady(slope):
    faces = [{"type": "fixed", "temperature": temperature} for temperature in (120.0, 20.0)]
    sensors = [{"name": "flux", "position": 0.03, "quantity": "heat_flux"}]
    document = wall(*faces, sensors, initial_temperature="steady", conductivity_slope=slope)
    assert simulated(document, np.arange(0.0, 1e4, 1e3))["flux"] == pytest.approx(
        800 * (1 + 50 * slope), 1e-4
    )


def test_a_logged_power_is_the_sum_of_its_steps():
    times = np.cumsum(np.random.default_rng(0).uniform(0.05, 0.3, 1500))  # starts late, in uneven steps
    power = np.select([times < 50, times < 120], [3.0, 5.0], 0.0)
    document = needle()
    document["heater"]["power"] = {"column": "P", "scale": 2.0, "interpolation": "previous"}
    up, down = (times[times.searchsorted(switch)] for switch in (50, 120))
    exact = 2 * (3 * NEEDLE.rise(times) + 2 * NEEDLE.rise(times - up) - 5 * NEEDLE.rise(times - down))
    assert with_log(document, {"time": times, "P": power})["needle"] - 20 == pytest.approx(exact, abs=2e-4)


def test_a_very_long_record_is_as_accurate_as_a_short_one():
    document, times = needle(off=60.0), np.arange(0.0, 180.0, 1 / 512)
    long, short = (simulated(document, t)["needle"] for t in (times, times[::512]))
    assert long[::512] == pytest.approx(short, abs=1e-5)


def test_offset_drift_and_a_late_start_shift_the_reading():
    document, times = needle(on=30.0) | {"background": {"drift": 1e-3}}, np.arange(0.0, 100.0)
    document["sensors"][0]["offset"] = 0.2
    exact = 20.2 + 1e-3 * (times - 30) + NEEDLE.rise(times - 30)
    assert simulated(document, times)["needle"] == pytest.approx(exact, abs=1e-5)


def test_columns_are_averaged_and_weighted_and_a_measured_background_is_added():
    times = np.arange(0.0, 50.0)
    exact, room = 20 + NEEDLE.rise(times) + np.sin(times), 17 + np.sin(times)
    document = needle() | {"background": {"column": "room"}}
    document["sensors"][0] |= {"column": ["a", "b"], "sigma": 0.5, "weight": 9.0}
    problem = problem_of(document, {"time": times, "a": exact + 1, "b": exact - 3, "room": room})
    assert problem.residuals([]) == pytest.approx(6.0, abs=1e-4)


def test_the_middle_of_a_long_probe_is_an_infinite_one():
    times, sheath = np.arange(1.0, 100.0), [{"thickness": 3e-4, "conductivity": 15.0, "heat_capacity": 4e6}]
    finite, infinite = (simulated(needle(**h) | {"layers": sheath}, times) for h in ({"length": 1.0}, {}))
    assert finite["needle"] - 20 == pytest.approx(infinite["needle"] - 20, rel=1e-3)


def test_a_probe_in_an_insulated_pot_keeps_all_the_heat():
    document = needle(length=0.03, depth=0.01, off=100.0) | {"boundaries": {"top": {"type": "insulated"}}}
    document["specimen"] |= {"radius": 0.01, "height": 0.06}
    capacity = np.pi * (0.01**2 * 0.06 * 1.5e6 + 0.0006**2 * 0.03 * (3e6 - 1.5e6))
    assert simulated(document, np.array([50.0, 1e5]))["needle"][-1] - 20 == pytest.approx(3 / capacity, 1e-4)


@pytest.mark.parametrize("key", ["specimen.conductivity", "specimen.conductivity_slope"])
def test_the_cost_is_smooth(key, cases):
    from workbench import load_case

    problem = load_case(cases / "hotwire.toml")
    values = np.linspace(-1e-4, 1e-4, 21) + (0.0 if key.endswith("slope") else 0.3)
    costs = np.array([problem.score([1.5e-3, 0.285, 1.25e6], {key: value}).cost for value in values.tolist()])
    assert np.abs(np.diff(costs, 3)).max() < 1e-3 * np.ptp(costs)


def test_a_slope_that_uses_up_its_property_is_reported():
    document = case_of(NEEDLE, 100.0, {"needle": None}) | {"times": [100.0]}
    document["specimen"]["heat_capacity_slope"] = -0.02
    (warning,) = problem_of(document).simulate()["warnings"]
    assert "specimen.heat_capacity_slope leaves nothing" in warning
