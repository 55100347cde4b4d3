"""An output folder that one run writes at a time, and that gets a run's files all together or not at all."""

import os
import shutil
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from ..errors import InputError


@contextmanager
def staged(out: Path) -> Iterator[Path]:
    """A scratch folder whose files replace those in `out` if the block ends well."""
    stage, lock = out / ".staging", FileLock(out / ".lock", blocking=False)
    try:
        out.mkdir(parents=True, exist_ok=True)
        lock.acquire()
        shutil.rmtree(stage, ignore_errors=True)  # left by a run that was killed
        stage.mkdir()
    except Timeout:
        raise InputError(
            f"Another run is writing to {out}. Wait for it, or choose another folder with --out."
        ) from None
    except OSError as error:
        lock.release()
        raise _unwritable(out, error) from None
    try:
        yield stage
        _publish(stage, out)
    except OSError as error:
        raise _unwritable(out, error) from None
    finally:
        shutil.rmtree(stage, ignore_errors=True)
        lock.release()


def _unwritable(out: Path, error: OSError) -> InputError:
    return InputError(f"Cannot write to {out}: {error.strerror or error}. Choose another folder with --out.")


def _publish(stage: Path, out: Path) -> None:
    moves = {path: out / path.relative_to(stage) for path in stage.rglob("*") if path.is_file()}
    for target in moves.values():  # find every obstacle before replacing anything
        target.parent.mkdir(exist_ok=True)
        if target.is_dir() or not os.access(target.parent, os.W_OK):
            raise OSError(f"{target.name} cannot be replaced")
    handlers = {number: signal.signal(number, signal.SIG_IGN) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        for path, target in moves.items():
            path.replace(target)
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
