"""Formulas in R's notation. One is parsed, and never run as code. Nothing here needs the data."""

from ssray.data.formula.misreadings import misread_before_0_3

__all__ = ["misread_before_0_3"]
