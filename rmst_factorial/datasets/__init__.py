"""Example data: two public trials, a public cohort and a synthetic one."""

from ._hay_fever import load_synthetic_hay_fever
from ._trials import load_colon, load_mgus2, load_veteran

__all__ = ["load_colon", "load_mgus2", "load_synthetic_hay_fever", "load_veteran"]
