"""Which residuals of a laboratory fit belong to which sensor."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from workbench.analysis.fit.noise import Series
from workbench.inputs.schema.lab import LabSpec
from workbench.inputs.schema.lab_parts import Sensor
from workbench.models.lab.model import LabModel
from workbench.score import Array


@dataclass(frozen=True)
class Channel:
    """One fitted sensor of one experiment."""

    series: Series
    part: int  # the experiment
    sensor: Sensor
    times: Array  # s
    measured: Array


def channels_of(model: LabModel, spec: LabSpec) -> Iterator[Channel]:
    first = clock = 0
    for part, (experiment, rig) in enumerate(zip(model.experiments, spec.rigs, strict=True)):
        record, previous = experiment.record, None
        columns = zip(record.labels, rig.sensors, record.fitted, experiment.measured(rig).T, strict=True)
        for label, sensor, fitted, measured in columns:
            if count := int(fitted.sum()):
                clock += previous is None or not np.array_equal(fitted, previous)
                variance = sensor.weight if spec.uncertainty.absolute_sigma else None
                series = Series(label, slice(first, first + count), clock, variance)
                yield Channel(series, part, sensor, record.times[fitted], measured[fitted])
                first, previous = first + count, fitted
