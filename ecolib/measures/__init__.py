"""Measures for anyone's data: arrays, lists or DataFrames, with time down the rows."""

from ecolib.measures._estimate import Estimate, estimate

__all__ = ["Estimate", "estimate"]
