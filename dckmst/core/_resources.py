"""Where the notebooks and the instance catalog are, in a checkout and in an installed package."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_ROOT = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent

NOTEBOOKS = _ROOT / "notebooks"
INSTANCES = _ROOT / "instances"
