"""Runs under a prune hook."""
