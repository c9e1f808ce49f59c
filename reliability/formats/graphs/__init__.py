"""Readers of graph interchange formats."""
