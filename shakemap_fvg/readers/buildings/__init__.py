"""Users' buildings, and their tables of vulnerability and consequences."""
