"""The ways a search can end that several methods share."""

from workbench.optimize.protocol import Stop

CONVERGED = Stop("converged", "converged: a fresh start at the best point did not improve on it")
FLAT = Stop(
    "flat", "the cost does not depend on the unknowns; check that it uses them, or start somewhere else"
)
FAILED = Stop(
    "failed",
    "every evaluation failed or gave NaN or infinity; check the cost at the start, or move the start",
)
UNBOUNDED = Stop("stalled", "the cost keeps improving as an unknown grows without limit; give it bounds")
