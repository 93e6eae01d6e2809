"""Parallel machines under declared constraints, whatever the objective."""
