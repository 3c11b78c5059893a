"""Many recordings at once: finding them, naming their folders, and sharing out the work."""

from ._api import analyze

__all__ = ["analyze"]
