"""Signs that a laboratory case does not describe its record at all: a wrong unit, column or start."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from workbench.analysis.fit.channels import Channel
from workbench.inputs.schema.lab import Rig
from workbench.models.lab.record import Record
from workbench.score import Array

_BEYOND_NOISE = 5.0
_GROSS = 0.05  # of the change that an experiment shows
_NOTICEABLE = 0.005


def gross_misfit(channels: list[Channel], residuals: Array) -> Iterator[str]:
    """One warning, for the first sensor whose misfit is a good part of its signal."""
    for channel in channels:
        misfit = residuals[channel.series.rows] / channel.sensor.multiplier
        rms = math.sqrt(np.mean(misfit**2))
        if rms > max(_GROSS * channel.span, _BEYOND_NOISE * _scatter(misfit)):
            yield (
                f"the model does not fit the data: {channel.series.label} is off by {rms:.3g} {channel.unit} "
                "RMS, so no value or interval holds; check specimen.initial_temperature, the heater's power, "
                "on and off, the unit of time, the sensors' columns and the bounds"
            )
            return


def wrong_start(rig: Rig, record: Record, channels: list[Channel], residuals: Array) -> Iterator[str]:
    """For each thermometer that read something else than the initial temperature before the heating."""
    initial = rig.specimen.initial_temperature
    for channel in channels:
        before = record.before_heating[record.labels.index(channel.series.label)]
        if isinstance(initial, float) and not channel.sensor.reads_flux:
            expected = initial + channel.sensor.offset
            noise = _scatter(residuals[channel.series.rows]) / channel.sensor.multiplier
            if abs(before - expected) > max(_BEYOND_NOISE * noise, _NOTICEABLE * channel.span):
                yield (
                    f"{channel.series.label} reads {before:.2f} °C before the heating, where the case has "
                    f"{expected:.2f} °C; correct {record.key('specimen.initial_temperature')} or the "
                    "sensor's offset, or make one of them an unknown"
                )


def _scatter(misfit: Array) -> float:
    """The noise from one reading to the next, whatever the misfit does slowly."""
    return math.sqrt(np.mean(np.diff(misfit) ** 2) / 2) if len(misfit) > 4 else math.inf
