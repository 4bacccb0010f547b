"""Grammars: reading, normal form, unrolling, automata and filters."""
