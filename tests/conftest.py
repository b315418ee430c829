"""What every test gets: its own user folders, shared OpenGL contexts, and quick children that must end."""

import gc
import multiprocessing
import os
import tempfile
from multiprocessing.context import SpawnContext, SpawnProcess
from pathlib import Path

import pytest
from PySide6.QtCore import QCoreApplication, Qt

# Without this, every 3-D view after the first loses its geometry. It must precede the QApplication.
QCoreApplication.setAttribute(Qt.ApplicationAttribute.AA_ShareOpenGLContexts)


def pytest_collection_finish():
    """Every module is loaded by now, and no later collection of garbage need walk through them."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session", autouse=True)
def _run_folders(tmp_path_factory):
    """Covers the fixtures that outlive a test."""
    with pytest.MonkeyPatch.context() as patch:
        move_user_folders(patch, root := tmp_path_factory.mktemp("user"))
        yield root


@pytest.fixture(autouse=True)
def user_folders(_run_folders, monkeypatch):
    root = Path(tempfile.mkdtemp(dir=_run_folders))  # pytest's numbered folders get slower as they grow many
    move_user_folders(monkeypatch, root)
    return root


def move_user_folders(patch, root):
    for kind in ("config", "data", "state"):
        patch.setenv(f"XDG_{kind.upper()}_HOME", str(root / kind))
    patch.setenv("WIN_PD_OVERRIDE_LOCAL_APPDATA", str(root))


@pytest.fixture(scope="session", autouse=True)
def _forked_children():
    with pytest.MonkeyPatch.context() as patch:
        if os.name == "posix":
            from tests.forking.processes import ForkedProcess

            patch.setattr(SpawnContext, "Process", ForkedProcess)
        yield


@pytest.fixture
def spawned_children(monkeypatch):
    """Children start from nothing, as they do for an operator."""
    monkeypatch.setattr(SpawnContext, "Process", SpawnProcess)


@pytest.fixture(autouse=True)
def _no_process_left():
    before = set(multiprocessing.active_children())
    yield
    left = set(multiprocessing.active_children()) - before
    for process in left:
        process.kill()
        process.join()
    assert not left, f"the test left processes behind: {sorted(process.name for process in left)}"
