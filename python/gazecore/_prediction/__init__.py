"""Predictions for a whole recording, and their errors."""
