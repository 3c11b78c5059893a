"""The detectors, and trained models."""
