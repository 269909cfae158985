"""Measurements beside other solvers. docs/benchmarks.md says how to run them."""
