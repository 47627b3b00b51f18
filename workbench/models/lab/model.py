"""The three laboratory models. They differ in geometry alone."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from workbench.errors import InputError
from workbench.inputs.files import Files
from workbench.inputs.schema.lab import HotBallSpec, HotPlateSpec, HotWireSpec, LabSpec, Rig
from workbench.inputs.schema.lab_rules import boundaries, face_positions, finite_probe, is_bounded, item_key
from workbench.models.base import Model
from workbench.models.fem.line import Geometry
from workbench.models.lab.experiment import Experiment
from workbench.models.lab.record import Record
from workbench.models.lab.tolerances import tolerances_of
from workbench.score import Array, Score


class LabModel(Model[LabSpec]):
    purpose = "fit"
    geometry: ClassVar[Geometry]

    def __init__(self, spec: LabSpec, files: Files) -> None:
        super().__init__(spec, files)
        self._spec = spec
        self.experiments = [Experiment(self.geometry, rig, Record(rig, files)) for rig in spec.rigs]
        self.parts = len(self.experiments)
        self.warnings = list(dict.fromkeys(w for each in self.experiments for w in each.record.warnings))
        for experiment, rig in zip(self.experiments, spec.rigs, strict=True):
            self.warnings += [w for w in _oddities(experiment.record, rig) if w not in self.warnings]
        tolerances_of(spec)  # a wrong key should be refused before the fit, not after it

    def run(self, spec: LabSpec, part: int) -> Array:
        rig = spec.rigs[part]
        if not rig.data:
            raise InputError("is missing; a fit needs measurements, so replace times by [data]", "data")
        return self.experiments[part].residuals(rig)

    def score(self, spec: LabSpec, runs: list[Any]) -> Score:
        return Score.of_residuals(runs[0] if len(runs) == 1 else np.concatenate(runs))

    def simulate(self, spec: LabSpec) -> dict[str, Any]:
        """With several experiments, the series hold one after the other, and are NaN outside their own."""
        times = np.concatenate([each.record.times for each in self.experiments])
        sensors, series, first = {}, {"time": times}, 0
        warnings: list[str] = []
        for experiment, rig in zip(self.experiments, spec.rigs, strict=True):
            record, readings, measured = experiment.record, experiment.readings(rig), experiment.measured(rig)
            warnings += experiment.overreaching_slopes(rig, readings)
            around = (first, len(times) - first - len(record.times))
            for label, sensor, model, data in zip(
                record.labels, rig.sensors, readings.T, measured.T, strict=True
            ):
                present = np.isfinite(data)
                sensors[label] = {
                    "unit": "W/m²" if sensor.reads_flux else "°C",
                    "min": float(model.min()),
                    "max": float(model.max()),
                    "time_of_max": float(record.times[model.argmax()]),
                    "final": float(model[-1]),
                    "rms": float(np.sqrt(np.mean((model - data)[present] ** 2))) if present.any() else None,
                }
                series[label] = np.pad(model, around, constant_values=np.nan)
                if present.any():
                    series[f"{label} measured"] = np.pad(data, around, constant_values=np.nan)
            first += len(record.times)
        return {"sensors": sensors, "series": series, "warnings": warnings}

    def describe(self) -> list[str]:
        pairs = zip(self.experiments, self._spec.rigs, strict=True)
        return [line for experiment, rig in pairs for line in _facts(experiment, rig)]


def _oddities(record: Record, rig: Rig) -> Iterator[str]:
    """What is allowed, but more often a slip."""
    if not rig.heater:
        return
    if rig.heater.power == 0 and not any(boundaries(rig)):
        yield f"{record.key('heater.power')} is 0, so nothing drives the test"
    for index, sensor in enumerate(rig.sensors):
        if isinstance(sensor.position, float) and 0 < sensor.position < rig.heater.radius * (1 - 1e-9):
            key = record.key(f"{item_key('sensors', index, sensor)}.position")
            yield f'{key} lies inside the heater, and so reads that; if this is meant, write "heater"'


def _facts(experiment: Experiment, rig: Rig) -> Iterator[str]:
    record = experiment.record
    yield from record.facts
    for label, rows in zip(record.labels, record.fitted, strict=True):
        if rows.any():
            times = record.times[rows]
            yield f"{label}: {len(times)} readings from {times[0]:g} to {times[-1]:g} s are fitted"
    if hasattr(rig.heater, "sides"):
        shared = getattr(rig.heater, "sides", 1) == 2
        yield "the power " + ("is shared by two like sides" if shared else "all goes to one side")
    if is_bounded(rig):
        outer = rig.boundaries.outer.type if rig.boundaries.outer else "insulated"
        yield f"the outer face, at {face_positions(rig)[-1]:g} m, is {outer}"
    else:
        yield "the specimen is unbounded" + (" sideways" if finite_probe(rig) else "")
    yield experiment.describe(rig)


class HotWire(LabModel):
    schema = HotWireSpec
    geometry = Geometry.CYLINDER


class HotPlate(LabModel):
    schema = HotPlateSpec
    geometry = Geometry.SLAB


class HotBall(LabModel):
    schema = HotBallSpec
    geometry = Geometry.SPHERE
