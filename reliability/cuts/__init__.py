"""Minimum cuts: one, how many, a uniform draw, and the tree of them all."""
