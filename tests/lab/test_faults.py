"""A faulty laboratory case is refused with its key, before any fit."""

import pytest

import workbench

POINTS = [{"temperature": 100.0, "value": 1.0}, {"temperature": 20.0, "value": 2.0}]
LAYER = {"thickness": 0.001, "conductivity": 1.0, "heat_capacity": 1e6}


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"heater.radius": -1.0}, "heater.radius", "greater than 0"),
        ({"heater.power": -4.0}, "heater.power", "at least 0"),
        ({"heater.off": -1.0}, "heater.off", "later than"),
        ({"heater.depth": 0.1}, "heater.depth", "heater.length"),
        ({"specimen.radius": 0.0001}, "specimen.radius", "no room"),
        ({"specimen.radius": 0.004}, "sensors.2.position", "outside the rig"),
        ({"specimen.conductivity": POINTS}, "specimen.conductivity", "in order"),
        ({"specimen.contact_resistance": 0.1}, "specimen.contact_resistance", "heater.contact_resistance"),
        ({"specimen.initial_temperature": "steady"}, "specimen.initial_temperature", "no steady state"),
        ({"boundaries.outer.type": "fixed"}, "boundaries.outer", "unbounded"),
        (
            {"heater.length": 0.1, "specimen.conductivity_slope": 0.01},
            "specimen.conductivity_slope",
            "constant",
        ),
        ({"data.window": [500.0, 600.0]}, "data.window", "no rows"),
        ({"sensors.1.column": "neddle"}, "sensors.1.column", "needle"),
        ({"uncertainty.tolerances.heater.powr": "1 %"}, "uncertainty.tolerances.heater.powr", "'power'"),
        ({"uncertainty.tolerances.heater.power": "a bit"}, "uncertainty.tolerances", "2 %"),
        ({"mesh.refinement": 100.0}, "mesh.refinement", "at most 8"),
        ({"mesh.refinement": 8.0, "layers": [LAYER] * 20}, "mesh.refinement", "over the limit"),
        ({"mesh.refinement": 8.0, "heater.length": 0.1}, "mesh.refinement", "over the limit"),
        ({"layers": [LAYER] * 21}, "layers", "20"),
    ],
)
def test_a_fault_names_its_key_and_remedy(changes, key, words, cases):
    with pytest.raises(workbench.InputError) as raised:
        workbench.load_case(cases / "hotwire.toml", changes)
    assert raised.value.key == key
    assert words in raised.value.problem


def test_a_fault_in_one_experiment_names_it(cases):
    with pytest.raises(workbench.InputError, match=r"experiments\.600\.data\.file"):
        workbench.load_case(cases / "refractory.toml", {"experiments.600.data.file": "absent.csv"})


@pytest.mark.parametrize(("key", "value"), [("sensors.2.position", 0.0001), ("heater.power", 0.0)])
def test_a_likely_slip_is_allowed_with_a_warning(key, value, cases):
    (warning,) = workbench.load_case(cases / "hotwire.toml", {key: value}).model.warnings
    assert warning.startswith(key)
