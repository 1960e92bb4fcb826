"""Check a whole delivery: find its models, and spread them over processes or a Dask cluster."""

from mvd.batch.inputs import Missing, find_models
from mvd.batch.run import check_batch

__all__ = ["Missing", "check_batch", "find_models"]
