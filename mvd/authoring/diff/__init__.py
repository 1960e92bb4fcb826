"""What changed in the requirements between two views."""

from mvd.authoring.diff.change import Change
from mvd.authoring.diff.comparison import diff_views

__all__ = ["Change", "diff_views"]
