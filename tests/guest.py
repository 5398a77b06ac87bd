"""A process that may read a store, but write neither to it nor to its folder."""

import ctypes
import os
import sys
from contextlib import contextmanager

import pytest

_PR_CAPBSET_DROP, _CAP_DAC_OVERRIDE = 24, 1


def as_guest():
    """Options for a child process, which then heeds files' permissions even as root."""
    if sys.platform != "linux":
        pytest.skip("needs Linux's permissions")
    prctl = ctypes.CDLL(None).prctl
    return {"preexec_fn": lambda: prctl(_PR_CAPBSET_DROP, _CAP_DAC_OVERRIDE, 0, 0, 0)} if os.geteuid() == 0 else {}


def shut(store):
    store.chmod(0o444)
    store.parent.chmod(0o555)


@contextmanager
def as_owner(store):
    store.parent.chmod(0o755)
    store.chmod(0o644)
    try:
        yield
    finally:
        shut(store)
