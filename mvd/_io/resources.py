"""Where the shipped `views/` and `xsd/` folders are."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
# A wheel holds them inside the package; a checkout holds them beside it.
_DATA = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent

VIEWS = _DATA / "views"
XSD = _DATA / "xsd"
