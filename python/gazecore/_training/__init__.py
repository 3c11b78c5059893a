"""Training detectors, and scoring them."""
