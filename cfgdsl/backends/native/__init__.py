"""The built-in solvers: propagation with search, and branch-and-price."""
