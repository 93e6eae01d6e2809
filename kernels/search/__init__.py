"""Searches of any tree: the dive, the sweep, the dominance memory and the hooks."""
