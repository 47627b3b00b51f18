"""Rooms, layered walls, windows and sun over a year (Vala and Jarošová 2018)."""
