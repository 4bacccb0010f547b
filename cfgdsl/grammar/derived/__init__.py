"""Languages made from a grammar: patterns, rows with a history or open edges, combinations."""
