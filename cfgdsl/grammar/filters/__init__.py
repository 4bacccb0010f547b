"""Filters for the grammar constraint. Each removes every value that lies in no word."""
