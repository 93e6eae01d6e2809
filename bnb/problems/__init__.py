"""The model: instances, schedules and their checks, one file a problem. It knows no solver."""

from bnb.problems.instance import PROBLEMS, from_dict

__all__ = ["PROBLEMS", "from_dict"]

from_dict.__module__ = __name__  # pickled instances name it so
