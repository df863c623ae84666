"""Imported by the fork server of `isolation`, so that every child starts from this state."""

import importlib
import signal

import django

from solver.kinds import KINDS

# These reach the whole process group. The parent decides what they mean for a run.
for _signal in (signal.SIGINT, signal.SIGTERM):
    signal.signal(_signal, signal.SIG_IGN)

django.setup()
for _module in ("solver.workers.executing", *(kind.work.rpartition(".")[0] for kind in KINDS.values())):
    importlib.import_module(_module)
importlib.import_module("solver.engine.loading").everything()
