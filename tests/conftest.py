import os
import signal

from truth import SHARED

if SHARED.is_dir():
    os.environ.setdefault("DCKMST_TSPLIB", str(SHARED / "tsplib"))

# A background job inherits Ctrl-C as ignored, and the tests of Ctrl-C would then wait for it in vain.
signal.signal(signal.SIGINT, signal.default_int_handler)
