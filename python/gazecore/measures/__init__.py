"""Measures of recordings and their events. These are also names of `gazecore` itself."""

from ._areas import areas_of_interest
from ._attention import attention_regions
from ._main_sequence import MainSequence, main_sequence
from ._parima import parima
from ._quality import quality
from ._saccades import fit_saccades, saccades_between

__all__ = [
    "MainSequence",
    "areas_of_interest",
    "attention_regions",
    "fit_saccades",
    "main_sequence",
    "parima",
    "quality",
    "saccades_between",
]
