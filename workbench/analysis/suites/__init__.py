"""Test functions with known minima, alone or in named suites."""

from workbench.analysis.suites.benchmark import Benchmark
from workbench.analysis.suites.catalogue import FUNCTIONS, SUITES, load_suite

__all__ = ["FUNCTIONS", "SUITES", "Benchmark", "load_suite"]
