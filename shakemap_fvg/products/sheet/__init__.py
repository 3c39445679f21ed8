"""A municipality's sheet, on two A4 pages."""
