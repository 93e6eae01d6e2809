"""Runs on users' own problems, in Python or compiled."""
