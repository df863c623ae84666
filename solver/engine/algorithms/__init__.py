"""Algorithms that choose a routing."""
