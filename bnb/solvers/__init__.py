"""One package for each problem's solver, and beside them what they all share."""
