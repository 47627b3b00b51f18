"""Compares heating and cooling with EnergyPlus's at other rotations, window areas, walls and climates.

Usage: python scripts/validate_building.py
"""

from __future__ import annotations

import sys
from pathlib import Path

import energyplus
from energyplus import Variant
from reference_data import ROOT, folder

from workbench import load_case

SHARE, SMALL = 0.10, 150.0  # a result passes within this share, or within these kWh
CLIMATES = {
    "Denver": "bestest/725650TYCST.epw",
    "Ostrava": "weather/CZE_VK_Mosnov.117820_TMYx.epw",
    "Piedmont": "weather/pvgis_45N_8E.epw",
    "Barrow": "weather/barrow_arctic.epw",
    "Clallam": "weather/clallam_2012_leap.epw",
}
# Rotation [°], window area [m²] and wall insulation [m].
DESIGNS = [(0.0, 12.0, None), (90.0, 6.0, 0.15), (180.0, 15.0, None), (270.0, 12.0, 0.03), (320.0, 3.0, 0.25)]


def variants(data: Path) -> list[tuple[str, Variant]]:
    """Each design in each climate, in the light and the heavy box by turns."""
    return [
        (climate, Variant(("600", "900")[(row + column) % 2], data / file, *design))
        for row, (climate, file) in enumerate(CLIMATES.items())
        for column, design in enumerate(DESIGNS)
    ]


def main() -> int:
    data, passed = folder(), []
    print("| Climate | Case | Rotation | Windows, m² | Insulation, m | Heating, kWh | EnergyPlus ", end="")
    print("| Cooling, kWh | EnergyPlus |\n" + "|---" * 9 + "|")
    for climate, variant in variants(data):
        theirs = energyplus.run(data, variant)
        # EnergyPlus takes a file's clock as it stands.
        overrides = variant.overrides | {"site.solar_shift": 0.0}
        ours = load_case(ROOT / "cases" / "bestest" / f"{variant.case}.toml", overrides).simulate()
        cells = [climate, variant.case, f"{variant.rotation:g}°", f"{variant.window_area:g}"]
        cells.append(f"{variant.insulation or 'as given'}")
        for name in ("heating_kwh", "cooling_kwh"):
            value, reference = ours[name], getattr(theirs, name)
            passed.append(abs(value - reference) <= max(SHARE * reference, SMALL))
            change = f" ({value / reference - 1:+.1%})" if reference > SMALL else ""
            cells += [f"{value:.0f}{change}", f"{reference:.0f}"]
        print(f"| {' | '.join(cells)} |", flush=True)
    print(f"\n{sum(passed)} of {len(passed)} are within {SHARE:.0%} or {SMALL:g} kWh.")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
