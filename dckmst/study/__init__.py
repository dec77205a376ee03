"""The reproducible study: profiles, stored runs, and the tables, figures and claims made from them."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._study import Study

__all__ = ["Study", "claims", "figures", "lessons", "tables"]


def __getattr__(name: str) -> Any:
    """Load each name on demand, so that the command line starts fast."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from importlib import import_module

    return (
        import_module("._study", __name__).Study if name == "Study" else import_module(f".{name}", __name__)
    )
