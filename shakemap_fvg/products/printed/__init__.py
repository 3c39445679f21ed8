"""Sheets, figures and the report."""
