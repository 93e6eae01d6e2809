"""Identical parallel machines with heads and tails."""
