import os

from truth import SHARED

if SHARED.is_dir():
    os.environ.setdefault("DCKMST_TSPLIB", str(SHARED / "tsplib"))
