"""Example data: two public trials, and a synthetic cohort."""

from ._hay_fever import load_synthetic_hay_fever
from ._trials import load_colon, load_veteran

__all__ = ["load_colon", "load_synthetic_hay_fever", "load_veteran"]
