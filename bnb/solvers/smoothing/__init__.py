"""Prices and schedules for large instances. See docs/hard-instances.md."""
