"""The unit-time flowshop with delays."""
