"""Recordings, screens and detections."""
