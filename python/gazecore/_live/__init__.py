"""Samples as they come."""
