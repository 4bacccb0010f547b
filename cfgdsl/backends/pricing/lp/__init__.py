"""The master's linear program, and the simplex method that solves it."""
