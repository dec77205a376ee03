"""`python -m dckmst` is the `dckmst` command."""

from ._cli import main

if __name__ == "__main__":
    raise SystemExit(main())
