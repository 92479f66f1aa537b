"""Compiled inner loops. A design is stored one predictor a row, with ones in row 0."""
