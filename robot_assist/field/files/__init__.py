"""Coordinate files as people save them."""
