"""What an instrument would report for a wire: λ = Q/(4π·slope) against ln t, as in ASTM D5334."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from workbench.analysis.fit.channels import Channel
from workbench.inputs.schema.lab import WireRig
from workbench.models.lab.record import Record


def slope_result(rig: WireRig, record: Record, channels: list[Channel]) -> dict[str, Any] | None:
    """From the heating, at the thermometer nearest the axis. None if too few readings rise there."""
    thermometers = [channel for channel in channels if not channel.sensor.reads_flux]
    if not thermometers:
        return None
    channel, heater = min(thermometers, key=_distance), rig.heater
    end = min(channel.times[-1], math.inf if heater.off is None else heater.off)
    first, last = rig.slope_window or (heater.on + 0.1 * (end - heater.on), end)
    rows = (channel.times > heater.on) & (channel.times >= first) & (channel.times <= min(last, end))
    times, readings = channel.times[rows], channel.measured[rows]
    if len(times) < 3:
        return None
    readings = readings - np.interp(times, record.times, record.background)
    logarithms = np.log(times - heater.on)
    logarithms -= logarithms.mean()
    slope = logarithms @ readings / (logarithms @ logarithms)
    signal = record.signal("heater.power", heater.power, heater.on)
    power = np.interp(times, signal.times, signal.values).mean()
    if not slope * power > 0:
        return None
    conductivity = power / (4 * math.pi * slope)
    return {"sensor": channel.series.label, "conductivity": conductivity, "window": [times[0], times[-1]]}


def _distance(channel: Channel) -> float:
    position = channel.sensor.position
    return position if isinstance(position, float) else math.inf if position == "outer" else 0.0
