"""Makes the window's thousand modules quicker to import."""

import builtins
import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def lasting() -> Iterator[None]:
    """What is made within lasts as long as the process, so it is never searched for garbage."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def drop_pyside_import_hook() -> None:
    """For `from __feature__ import`, which is not used here, PySide reads the source of every module."""
    builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)
