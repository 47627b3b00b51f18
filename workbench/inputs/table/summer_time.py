"""Local clocks that jump by an hour twice a year."""

from __future__ import annotations

import datetime
import zoneinfo

import numpy as np
from numpy.typing import NDArray

from workbench.errors import InputError
from workbench.inputs.table.reading import Reading
from workbench.score import Array

HOUR = 3600.0
DAY = 86400.0
EPOCH = datetime.datetime(1970, 1, 1)
_QUARTER = HOUR / 4  # clocks change on the quarter hour
_MONTHS_OF_CHANGE = (3, 4, 9, 10, 11)


def clock_offsets(local: Array, lines: NDArray[np.intc], reading: Reading) -> Array:
    """How far each local time (s since 1970) is ahead of UTC, in s. Without a zone the clock is steady."""
    name, key = reading.data.timezone, reading.key("timezone")
    if name is None:
        _refuse_change_of_clock(local, lines, reading)
        return np.zeros_like(local)
    try:
        zone = datetime.UTC if name.upper() == "UTC" else zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"there is no time zone {name!r}; write it like Europe/Prague or UTC", key) from None
    quarters, quarter_of = np.unique(local // _QUARTER, return_inverse=True)
    before, after = (
        np.array([_offset(zone, quarter * _QUARTER, fold) for quarter in quarters])[quarter_of]
        for fold in (0, 1)
    )
    # In autumn one hour comes twice: its second pass begins where the clock fails to advance.
    twice = before > after
    rows = np.arange(len(local))
    fell_back = np.maximum.accumulate(np.where(twice & (np.diff(local, prepend=-np.inf) <= 0), rows, -1))
    last_ordinary = np.maximum.accumulate(np.where(twice, -1, rows))
    return np.where(fell_back > last_ordinary, after, before)


def _moment(seconds: float) -> datetime.datetime:
    return EPOCH + datetime.timedelta(seconds=seconds)


def _offset(zone: datetime.tzinfo, seconds: float, fold: int) -> float:
    offset = zone.utcoffset(_moment(seconds).replace(fold=fold))
    return offset.total_seconds() if offset else 0.0


def _refuse_change_of_clock(local: Array, lines: NDArray[np.intc], reading: Reading) -> None:
    """An hour gained or lost early on a Sunday in spring or autumn may be the clock's, or a real gap."""
    steps = np.diff(local)
    if len(steps) < 2:
        return
    usual = float(np.median(steps))
    for row in np.flatnonzero(np.abs(np.abs(steps - usual) - HOUR) <= min(abs(usual) / 2, 60)) + 1:
        moment = _moment(local[row])
        if moment.weekday() == 6 and moment.month in _MONTHS_OF_CHANGE and 1 <= moment.hour <= 4:
            problem = (
                "the clock jumps by an hour, as it does for summer time; set this key to the logger's zone"
            )
            remedy = 'such as "Europe/Prague", or to "UTC" if its clock never changes'
            raise reading.error(f"{problem}, {remedy}", reading.key("timezone"), int(lines[row]))
