"""Standard output and error: any encoding, no control characters, and nothing from a solver on the former."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress

from ..output._text import printable


def prepare_streams() -> None:
    """A character that the terminal lacks is spelt out, and a closed stream swallows what it is given."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def tell(message: object) -> None:
    """Say something on standard error."""
    with suppress(OSError):
        print("dckmst:", "\n".join(map(printable, str(message).split("\n"))), file=sys.stderr)


def drop_output() -> None:
    """Forget what standard output could not take, or Python would try again on exit and complain."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def chatter_to_stderr() -> Iterator[None]:
    """Whatever a method prints, from Python, C or a child process, goes to standard error."""
    sys.stdout.flush()
    with ExitStack() as stack:
        with suppress(OSError):  # One of the two is closed.
            kept = os.dup(1)
            stack.callback(os.close, kept)
            stack.callback(os.dup2, kept, 1)
            stack.callback(_flush_c_streams)
            os.dup2(2, 1)
        stack.enter_context(redirect_stdout(sys.stderr))
        yield


def _flush_c_streams() -> None:
    import ctypes

    ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
