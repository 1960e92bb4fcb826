"""Check IFC models against mvdXML Model View Definitions.

    report = mvd.check("handover.mvdxml", "model.ifcxml")

The names in `__all__` are the public interface. Each is imported when first used, so ``import mvd`` is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mvd.api import check, explain, extract, load_view, validate
    from mvd.checker import Checker, Validator

_HOMES = {
    "mvd.api": ("check", "explain", "extract", "load_view", "validate"),
    "mvd.checker": ("Checker", "Validator"),
    "mvd.errors": ("Cancelled", "LimitError", "ModelError", "MvdError", "SchemaError", "UsageError", "ViewError"),
    "mvd.limits": ("Limits",),
    "mvd.results": ("ConceptResult", "Diagnostic", "FileResult", "Finding", "Report", "XsdResult"),
    "mvd.view": ("View",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'mvd' has no attribute {name!r}")
