"""Reads a table of measurements, as people and loggers save it."""

from workbench.inputs.table.table import Table, read_table

__all__ = ["Table", "read_table"]
