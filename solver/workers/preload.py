"""Imported by the fork server of `isolation`, so that every child starts from this state."""

import importlib
import signal

import django

# These reach the whole process group. The parent decides what they mean for a run.
for _signal in (signal.SIGINT, signal.SIGTERM):
    signal.signal(_signal, signal.SIG_IGN)

django.setup()
importlib.import_module("solver.workers.executing")
importlib.import_module("solver.engine.loading").everything()
