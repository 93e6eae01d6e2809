"""The two-machine flowshop for total completion time."""
