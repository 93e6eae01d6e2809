"""What the solvers share for declared constraints. See docs/constraints.md."""
