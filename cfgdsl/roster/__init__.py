"""The `.roster` language, its tables and importers, lowered to a Model."""
