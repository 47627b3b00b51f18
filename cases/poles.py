"""H(z) = (b₀ + b₁z⁻¹) / ((1 − pz⁻¹)(1 − p̄z⁻¹)), against a synthetic impulse response."""

import numpy as np

STEPS = np.arange(60)


def modes(pole: complex) -> np.ndarray:
    """Every impulse response with this pair of poles is a sum of these two columns."""
    powers = pole**STEPS
    return np.column_stack([powers.real, powers.imag])


RESPONSE = modes(0.8 + 0.5j) @ [1.0, 0.4] + np.random.default_rng(1).normal(0.0, 0.01, STEPS.size)


def residuals(real: float, imaginary: float) -> np.ndarray:
    """The numerator enters linearly, so it is solved for and only the pole is searched."""
    basis = modes(complex(real, imaginary))
    return basis @ np.linalg.lstsq(basis, RESPONSE)[0] - RESPONSE
