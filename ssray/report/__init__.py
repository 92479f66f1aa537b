"""Showing results: text, figures and the HTML page."""
