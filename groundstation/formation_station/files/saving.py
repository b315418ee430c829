"""Writes a whole file or none of it."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from formation_core.errors import InputError


def save_text(path: Path, text: str, *, make_folder: bool = False) -> None:
    """UTF-8 with plain line ends. On InputError, any earlier file is as it was."""
    with replacing(path, make_folder=make_folder) as file:
        file.write(text.encode())


def save_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as file:
        file.write(content)


@contextmanager
def replacing(path: Path, *, make_folder: bool = False) -> Iterator[BinaryIO]:
    """A draft that takes the file's place only if nothing is raised. A failed write raises InputError."""
    draft = None
    try:
        if make_folder:
            path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
            with path.open("wb") as file:
                yield file
            return
        target = path.resolve()
        draft = target.parent / f".{secrets.token_hex(6)}.part"
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())  # or a power cut could leave the new name on an empty file
        with suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        if draft:
            with suppress(OSError):
                draft.unlink()
