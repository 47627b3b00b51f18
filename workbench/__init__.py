"""Inverse problems in heat transfer."""

__version__ = "0.1.0"
