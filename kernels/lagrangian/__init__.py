"""Lagrangian relaxations over path networks, and the methods that price them."""
