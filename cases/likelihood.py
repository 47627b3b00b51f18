"""A mixture of exponential early failures and Weibull wear, in a life test that is stopped early."""

import math

import numpy as np

END_OF_TEST = 10_000.0  # h

_random = np.random.default_rng(1)
LIVES = np.where(
    _random.random(500) < 0.2, _random.exponential(300.0, 500), 8000.0 * _random.weibull(3.0, 500)
)


def log_likelihood(early_share: float, early_life: float, wear_life: float, wear_shape: float) -> float:
    if early_life >= wear_life:
        return math.nan  # a constraint that bounds cannot state: the search passes over such points
    hours, failed = np.minimum(LIVES, END_OF_TEST), LIVES < END_OF_TEST
    worn = (hours / wear_life) ** wear_shape
    # A failure counts with its density, and a survivor with its chance of lasting to the end.
    early = np.exp(-hours / early_life) * np.where(failed, 1 / early_life, 1.0)
    wear = np.exp(-worn) * np.where(failed, wear_shape * worn / hours, 1.0)
    with np.errstate(divide="ignore"):
        return float(np.log(early_share * early + (1 - early_share) * wear).sum())
