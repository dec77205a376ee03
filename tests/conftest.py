import os
import signal

from truth import DATA

if DATA.is_dir():
    os.environ.setdefault("DCKMST_TSPLIB", str(DATA / "tsplib"))

# Tests of time limits need machine code. test_both_ways.py holds plain kernels to it.
os.environ.setdefault("DCKMST_COMPILE", "always")

# A background job inherits Ctrl-C as ignored, and the tests of Ctrl-C would then wait for it in vain.
signal.signal(signal.SIGINT, signal.default_int_handler)
