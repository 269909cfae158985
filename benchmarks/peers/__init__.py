"""Adapters. Each imports its peer from a path that the user gives."""
