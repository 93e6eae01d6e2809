"""The smoothed dual, which finds prices and schedules for large instances."""
