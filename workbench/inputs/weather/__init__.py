"""Weather files: EPW and TMY3, read into whole days of hourly values with nothing missing."""
