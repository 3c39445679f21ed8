"""Rows and columns, from text, workbooks and GIS layers."""
