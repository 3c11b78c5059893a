"""Videos and images: reading, saliency, and drawing on them."""
