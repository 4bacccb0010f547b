"""Regular grammars as automata: nondeterministic, then deterministic, then minimal."""
