"""`python -m crosscut.tethered MODULE ...` runs a module, and sends it SIGTERM once standard input closes.

The parent holds the other end of that pipe, so the module stops however the parent ends, even by SIGKILL.
"""

import os
import runpy
import signal
import sys
import threading


def _stop_with_parent() -> None:
    while os.read(0, 1):
        pass
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
