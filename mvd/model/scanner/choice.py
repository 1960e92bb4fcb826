"""Chooses the compiled scanner if it is installed, and else its twin in Python.

Both offer the same functions and give the same results. `MVD_SCANNER=python` chooses the twin, and
`MVD_SCANNER=compiled` refuses to fall back on it.
"""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

_WANTED = os.environ.get("MVD_SCANNER")

if TYPE_CHECKING or _WANTED == "python":
    from mvd.model.scanner import twin as scanner
else:
    try:
        from mvd.model.scanner import compiled as scanner
    except ImportError:
        if _WANTED == "compiled":
            raise
        from mvd.model.scanner import twin as scanner

__all__ = ["scanner"]
