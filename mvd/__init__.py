"""Check IFC models against mvdXML Model View Definitions.

    report = mvd.check("handover.mvdxml", "model.ifcxml")

The names in `__all__` are the public interface. Each is imported when first used, so ``import mvd`` is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mvd._base.errors import Cancelled, LimitError, ModelError, MvdError, SchemaError, UsageError, ViewError
    from mvd._base.limits import Limits
    from mvd._base.progress import Progress
    from mvd.api import build, check, conform, explain, extract, filter, load_view, subset, validate
    from mvd.authoring.build import Built, LossError
    from mvd.authoring.lint import lint
    from mvd.checking.checker import Checker
    from mvd.checking.validator import Validator
    from mvd.conformance.filtering import Filtering, Removal
    from mvd.conformance.subsets import Subset
    from mvd.engine.explanation.extract import BoundRow
    from mvd.engine.trace import ConceptTrace, Explanation, RuleTrace
    from mvd.model import Instance, Model, Typed, Unreadable, Value, open_model
    from mvd.model.writers import Conversion, convert
    from mvd.report import Comparison, compare, read_report, render, write_report
    from mvd.requirements.yaml import build_view
    from mvd.results import ConceptResult, Diagnostic, FileResult, Finding, Report, XsdResult
    from mvd.schema import Release, load_release
    from mvd.view import View, write_view

_HOMES = {
    "mvd.api": "build check conform explain extract filter load_view subset validate",
    "mvd.conformance.filtering": "Filtering Removal",
    "mvd.conformance.subsets": "Subset",
    "mvd.authoring.build": "Built LossError",
    "mvd.authoring.lint": "lint",
    "mvd.requirements.yaml": "build_view",
    "mvd.checking.checker": "Checker",
    "mvd.checking.validator": "Validator",
    "mvd.engine.explanation.extract": "BoundRow",
    "mvd.engine.trace": "ConceptTrace Explanation RuleTrace",
    "mvd._base.errors": "Cancelled LimitError ModelError MvdError SchemaError UsageError ViewError",
    "mvd._base.limits": "Limits",
    "mvd.model": "Instance Model Typed Unreadable Value open_model",
    "mvd.model.writers": "Conversion convert",
    "mvd._base.progress": "Progress",
    "mvd.report": "Comparison compare read_report render write_report",
    "mvd.results": "ConceptResult Diagnostic FileResult Finding Report XsdResult",
    "mvd.schema": "Release load_release",
    "mvd.view": "View write_view",
}

__all__ = [
    "BoundRow",
    "Built",
    "Cancelled",
    "Checker",
    "Comparison",
    "ConceptResult",
    "ConceptTrace",
    "Conversion",
    "Diagnostic",
    "Explanation",
    "FileResult",
    "Filtering",
    "Finding",
    "Instance",
    "LimitError",
    "Limits",
    "LossError",
    "Model",
    "ModelError",
    "MvdError",
    "Progress",
    "Release",
    "Removal",
    "Report",
    "RuleTrace",
    "SchemaError",
    "Subset",
    "Typed",
    "Unreadable",
    "UsageError",
    "Validator",
    "Value",
    "View",
    "ViewError",
    "XsdResult",
    "build",
    "build_view",
    "check",
    "compare",
    "conform",
    "convert",
    "explain",
    "extract",
    "filter",
    "lint",
    "load_release",
    "load_view",
    "open_model",
    "read_report",
    "render",
    "subset",
    "validate",
    "write_report",
    "write_view",
]

# Hidden from type checkers, so that they still refuse a name that does not exist.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(module), name)
        raise AttributeError(f"module 'mvd' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
