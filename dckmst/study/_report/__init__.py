"""The HTML report: executed notebooks become pages that need no network and no script."""

from ._site import write_report

__all__ = ["write_report"]
