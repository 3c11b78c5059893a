"""Plots of recordings and their events."""
