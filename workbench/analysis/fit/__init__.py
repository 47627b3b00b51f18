"""How far a least-squares fit can be trusted."""

from workbench.analysis.fit.assess import assess_fit

__all__ = ["assess_fit"]
