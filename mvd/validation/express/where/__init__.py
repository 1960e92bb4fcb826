"""The `where` check: the entity, type, global and UNIQUE rules of a model's release."""

from mvd.validation.express.where.run import NOT_EVALUABLE, check_where

__all__ = ["NOT_EVALUABLE", "check_where"]
