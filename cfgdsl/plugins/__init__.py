"""The grammar constraint inside other solvers' models."""
