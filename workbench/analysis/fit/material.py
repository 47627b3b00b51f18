"""The specimen's conductivity, heat capacity, diffusivity and effusivity, with their errors."""

from __future__ import annotations

from typing import Any

import numpy as np

from workbench.analysis.fit.estimate import Estimate
from workbench.analysis.fit.refit import Refit
from workbench.analysis.fit.summary import error_fields
from workbench.errors import InputError
from workbench.inputs.schema.lab import LabSpec, Rig
from workbench.inputs.schema.lab_rules import nonlinear_keys
from workbench.models.lab.layout import property_at, reference_temperature
from workbench.score import Array

_PROPERTIES = {  # the unit, and the powers of λ and C
    "conductivity": ("W/(m K)", (1.0, 0.0)),
    "heat_capacity": ("J/(m³ K)", (0.0, 1.0)),
    "diffusivity": ("m²/s", (1.0, -1.0)),
    "effusivity": ("W √s/(m² K)", (0.5, 0.5)),
}
_STEP = 1e-6


def material_fields(estimate: Estimate, refit: Refit, sources: dict[str, Array]) -> dict[str, dict[str, Any]]:
    """By key. `sources` holds what each tolerance itself does to `logarithms`."""
    spec = refit.problem.spec_at(refit.x)
    base = logarithms(spec)
    gradients = np.zeros((*base.shape, len(estimate.optimum.x)))
    for k, index in enumerate(np.flatnonzero(refit.free)):
        gradients[..., k] = _slope(refit, int(index), base)
    alike = not np.ptp(base, axis=0).any() and not np.ptp(gradients, axis=0).any()
    fields = {}
    for part, (rig, temperature) in enumerate(_quoted(spec)[: 1 if alike else None]):
        where = {"temperature": temperature} if _varies(rig) else {}
        prefix = "specimen" if alike else f"experiments.{getattr(rig, 'name', '')}.specimen"
        for name, (unit, powers) in _PROPERTIES.items():
            value = float(f"{np.exp(powers @ base[part]):.14g}")
            direct = {source: value * float(powers @ change[part]) for source, change in sources.items()}
            errors = _errors(estimate, value, value * (powers @ gradients[part]), direct)
            fields[f"{prefix}.{name}"] = {"value": value, "unit": unit} | errors | where
    return fields


def logarithms(spec: LabSpec) -> Array:
    """(experiments, 2): of the specimen's λ and C."""
    names = ("conductivity", "heat_capacity")
    return np.log([[property_at(rig.specimen, name, rig, at) for name in names] for rig, at in _quoted(spec)])


def _quoted(spec: LabSpec) -> list[tuple[Rig, float]]:
    """Properties are given at the reference temperature [°C], or at the start of each of several runs."""
    starts = [rig.specimen.initial_temperature if len(spec.rigs) > 1 else None for rig in spec.rigs]
    pairs = zip(spec.rigs, starts, strict=True)
    return [(rig, at if isinstance(at, float) else reference_temperature(rig)) for rig, at in pairs]


def _slope(refit: Refit, index: int, base: Array) -> Array:
    for step in (_STEP * refit.sizes[index], -_STEP * refit.sizes[index]):
        x = refit.x.copy()
        x[index] += step
        try:
            return (logarithms(refit.problem.spec_at(x)) - base) / step
        except InputError:  # the key allows no value on this side
            continue
    return np.zeros_like(base)


def _errors(estimate: Estimate, value: float, gradient: Array, direct: dict[str, float]) -> dict[str, Any]:
    if not gradient.any() and not any(direct.values()):
        return error_fields(value, None, 0.0) | {"fixed": True}
    spread = estimate.spread(gradient, direct)
    return error_fields(value, spread if spread and spread.noise_reach < value else None, 0.0)


def _varies(rig: Rig) -> bool:
    return any(key.startswith("specimen.") for key in nonlinear_keys(rig))
