"""Solving a Problem, and comparing the ways to do so."""
