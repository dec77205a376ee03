"""The keywords of `load`, and how messages name them and quote the user's text."""

from dataclasses import dataclass

from ..core._errors import InputError

KINDS = ("sites", "links", "matrix")


@dataclass(frozen=True)
class Options:
    weight: str | None = None
    sheet: str | int | None = None
    decimal: str | None = None
    encoding: str | None = None
    kind: str | None = None

    def __post_init__(self) -> None:
        if self.kind not in (None, *KINDS):
            raise InputError(f"The kind must be 'sites', 'links' or 'matrix', not {self.kind!r}.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"The decimal mark must be '.' or ',', not {self.decimal!r}.")
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, TypeError, ValueError):
                raise InputError(f"{self.encoding!r} is no text encoding; 'cp1252' is one.") from None

    def allow(self, where: str, *usable: str) -> None:
        """Refuse a keyword that would have no effect on this source."""
        for keyword, value in vars(self).items():
            if value is not None and keyword not in usable:
                raise InputError(f"{option(keyword, value)} does not apply to {where}.")


def option(keyword: str, value: object = None) -> str:
    """A keyword as Python and the command line spell it."""
    if value is None:
        return f"{keyword}= (--{keyword})"
    return f"{keyword}={value!r} (--{keyword} {value if str(value).isalnum() else repr(value)})"


def quoted(value: object) -> str:
    """A value of the user's, on one short line."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:56]}...{text[-1]}"


def listed(values: list) -> str:
    return ", ".join(map(quoted, values[:8])) + (", ..." if len(values) > 8 else "")
