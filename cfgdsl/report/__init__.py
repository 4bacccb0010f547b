"""A Result as a terminal table, JSON, CSV, xlsx or HTML."""
