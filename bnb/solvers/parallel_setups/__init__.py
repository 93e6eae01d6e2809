"""Identical parallel machines with setups and release dates."""
