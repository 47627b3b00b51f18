"""Readers of case files, measurement tables and weather."""
