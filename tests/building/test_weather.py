from pathlib import Path

import numpy as np
import pvlib
import pytest

from workbench.errors import InputError
from workbench.inputs.files import StoredFile
from workbench.inputs.weather.calendar import Period
from workbench.inputs.weather.formats import Place
from workbench.inputs.weather.sun import sun_directions
from workbench.inputs.weather.year import read_weather

TMY3 = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
FIELDS = ("temperature", "pressure", "wind", "infrared", "direct", "diffuse", "sun")


def read(content, shift=None):
    stored = StoredFile("w.epw", "", content if isinstance(content, bytes) else content.encode())
    return read_weather(stored, solar_shift=shift)


def clear_days(days=10, shift=0.0):
    """Synthetic sunlight in June, from a sun that is `shift` minutes ahead of the clock."""
    height = sun_directions(Place("", 50.0, 15.0, 1.0, 0.0), Period(160, days, 365), shift)[2]
    direct, diffuse = np.round(1050 * np.sqrt(height)), np.round(100 * height)
    light = {"direct": direct, "diffuse": diffuse, "total": np.round(diffuse + direct * height)}
    return light | {"days": days, "first_day": 160, "air": 12.5, "infrared": 300}


@pytest.mark.parametrize(
    ("name", "days", "mean", "sun", "shift"),
    [
        ("CZE_VK_Mosnov.117820_TMYx.epw", 365, 8.762, 1104.05, -29),
        ("pvgis_45N_8E.epw", 365, 13.564, 1435.86, 41),
        ("clallam_2012_leap.epw", 366, 9.986, 1061.44, 0),
        ("guilford_30min.epw", 365, 14.255, 1692.60, 0),
        ("barrow_arctic.epw", 365, -11.817, 713.44, 0),
        ("aachen_short.epw", 9, 5.604, 4.64, 0),
    ],
)
def test_real_files(reference_data, name, days, mean, sun, shift):
    weather = read((reference_data / "weather" / name).read_bytes())
    assert (weather.period.days, weather.period.annual) == (days, days > 9)
    assert weather.temperature.mean() == pytest.approx(mean, abs=0.001)
    assert (weather.diffuse + weather.direct * weather.sun[2]).sum() / 1000 == pytest.approx(sun, rel=0.015)
    assert weather.solar_shift == pytest.approx(shift, abs=2)
    assert 80 < weather.infrared.min() < weather.infrared.max() < 520


def test_tmy3_is_read_as_pvlib_reads_it():
    table, station = pvlib.iotools.read_tmy3(TMY3)
    weather = read(TMY3.read_bytes())
    assert (weather.place.latitude, weather.place.time_zone) == (station["latitude"], station["TZ"])
    assert weather.temperature == pytest.approx(table["temp_air"].to_numpy())
    assert weather.diffuse == pytest.approx(table["dhi"].to_numpy())
    assert weather.pressure == pytest.approx(100 * table["pressure"].to_numpy())
    assert weather.notices == ()


@pytest.mark.parametrize("shift", [-60, 0, 30, 300])
def test_a_shifted_clock_is_found_and_told(epw_text, shift):
    text = epw_text(**clear_days(shift=shift))
    weather = read(text)
    assert weather.solar_shift == pytest.approx(shift, abs=2)
    assert any("the sun is shifted" in notice for notice in weather.notices) == bool(shift)
    assert read(text, shift=0.0).solar_shift == 0


@pytest.mark.parametrize(
    ("name", "code", "field"),
    [
        ("air", 99.9, "temperature"),
        ("air", -9999, "temperature"),
        ("pressure", 999999, "pressure"),
        ("infrared", 9999, "infrared"),
        ("direct", 9999, "direct"),
        ("diffuse", 9999, "diffuse"),
        ("wind", 999, "wind"),
    ],
)
def test_missing_value_codes_are_never_numbers(epw_text, name, code, field):
    values = clear_days() | {"pressure": 101325, "wind": 4}
    whole = read(epw_text(**values))
    holed = read(epw_text(**values | {name: np.where(np.arange(240) % 48 == 12, code, values[name])}))
    assert getattr(holed, field) == pytest.approx(getattr(whole, field), rel=0.1, abs=2)
    assert any("missing" in notice for notice in holed.notices)


def grouped(text, mark):
    rows = [line.split(",") for line in text.splitlines()]
    for row in rows[2:]:
        row[9:16] = [f"{int(cell):,}".replace(",", mark) for cell in row[9:16]]
    return "\n".join(";".join(row) for row in rows)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r").encode("utf-16"),
        lambda text: text.replace("Synthetic", "Mošnov, letiště").encode("cp1250"),
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: "A title\n\n" + text.replace(",", "\t") + "\n\n",
        lambda text: "\n".join(f'"{line}";;' for line in text.splitlines()),
        lambda text: grouped(text, ","),
        lambda text: grouped(text, "."),
    ],
)
def test_a_file_saved_again_reads_the_same(epw_text, save):
    text = epw_text(
        **clear_days()
        | {"direct": np.where(np.arange(240) == 36, 9999, 1.1 * clear_days()["direct"]).round()}
    )
    plain, saved = read(text, 0.0), read(save(text), 0.0)
    for field in FIELDS:
        assert np.array_equal(getattr(saved, field), getattr(plain, field))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda lines: lines[:2], "no hours"),
        (lambda lines: lines[2:], "neither EPW"),
        (lambda lines: [*lines[:50], lines[50][:20]], "line 51 has"),
        (lambda lines: [*lines[:50], *lines[49:]], "line 51: an hour is repeated"),
        (lambda lines: [*lines[:50], *lines[30:]], "line 51: time runs backwards"),
        (lambda lines: [line.replace("12.5", "99.9") for line in lines], "air temperature is missing"),
        (lambda lines: [line.replace("12.5", "warm") for line in lines], "line 3: the temperature 'warm'"),
    ],
)
def test_a_broken_file_is_refused(epw_text, spoil, message):
    with pytest.raises(InputError, match=f"site.weather: 'w.epw': .*{message}"):
        read("\n".join(spoil(epw_text(**clear_days()).splitlines())))


def test_a_partial_year_never_passes_as_annual(run_cli, cases, epw):
    setting = f"site.weather={epw(days=20, first_day=355)}"
    simulated = run_cli("simulate", cases / "house.toml", "--set", setting, "--json")
    assert (simulated.json["annual"], simulated.json["life_cycle_cost"]) == (False, None)
    assert "20 days, 22 Dec to 10 Jan" in simulated.json["warnings"][0]
    assert "not a year" in run_cli("simulate", cases / "house.toml", "--set", setting).out
    designed = run_cli("design", cases / "house.toml", "--set", setting)
    assert designed.status == 2
    assert "site.weather: is not a whole year" in designed.err
