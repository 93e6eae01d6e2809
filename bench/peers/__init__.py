"""Our problems as models for other solvers. `solvers.py` runs them."""
