"""Prices and schedules for large instances, from a smoothed dual. See docs/large.md."""
