"""Reading `.cfg` text: tokens, statements, spellings, syntax, and binding to values."""
