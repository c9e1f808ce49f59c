"""Planar networks: one embedding and its dual, and a module for each published method."""
