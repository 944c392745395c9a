"""Measure speed and memory. Nothing here is a test: the figures depend on the machine."""
