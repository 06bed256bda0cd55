"""The output folder. Files are made in a hidden folder inside it, and move in together."""
import contextlib
import errno
import functools
import json
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from .job import Failure

# Every name that a run can write. An earlier summary.json cannot have anything else removed.
OWN_NAME = re.compile(r'(clusters|features|populations|rejected)\.csv|summary\.json'
                      r'|(report|specimen)\.html|state\.pvsm|atoms\.pvtp|atoms_\d+\.vtp'
                      r'|(specimen|mass-spectrum|composition-spectrum|neighbours|sweep|sizes|radii'
                      r'|radial-profile|completeness|frequencies|nearest|spacing|depth|proxigram'
                      r'|matrix|(boundary|line|loop|pole)-\d+)\.(png|svg|csv)|stability\.csv'
                      r'|ivas\.(csv|cluster(\.indexed)?\.(pos|rrng))')
HIDDEN_PREFIX = '.aptcluster-partial-'
WINDOWS_LOCK = '.aptcluster-lock'


def _tidy(remove: Callable[[Path], None], path: Path) -> None:
    """What is still in use stays, such as a folder that is not empty."""
    with contextlib.suppress(OSError):
        remove(path)


def _lock(folder: Path, stack: contextlib.ExitStack) -> bool:
    if sys.platform == 'win32':
        import msvcrt
        # It cannot lock a folder. Nor does it remove this file while another run has it open.
        descriptor = os.open(folder / WINDOWS_LOCK, os.O_CREAT | os.O_RDWR)
        stack.callback(_tidy, os.unlink, folder / WINDOWS_LOCK)
        take, held = functools.partial(msvcrt.locking, descriptor, msvcrt.LK_NBLCK, 1), errno.EACCES
    else:
        import fcntl
        descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
        take = functools.partial(fcntl.flock, descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        held = errno.EWOULDBLOCK
    stack.callback(os.close, descriptor)
    try:
        take()
    except OSError as error:
        if error.errno != held:  # some network file systems have no locks
            return False
        raise Failure(f'Another run is writing to {folder}.') from None
    return True


@contextlib.contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """Yields an empty folder for `publish`. Without that, all is left as it was found."""
    with contextlib.ExitStack() as stack:
        try:
            for part in [*reversed(folder.parents), folder]:
                if not part.exists():
                    part.mkdir(exist_ok=True)
                    stack.callback(_tidy, os.rmdir, part)
            if _lock(folder, stack):
                for left_by_killed_run in folder.glob(HIDDEN_PREFIX + '*'):
                    shutil.rmtree(left_by_killed_run, ignore_errors=True)
            # Not by mkdtemp, whose files Windows keeps from other users even after they have moved.
            (hidden := folder.absolute() / (HIDDEN_PREFIX + os.urandom(8).hex())).mkdir()
        except OSError as error:
            raise Failure(f'The results cannot go to {folder}: {error.strerror}.') from None
        stack.callback(shutil.rmtree, hidden, ignore_errors=True)
        yield hidden


def earlier_files(folder: Path) -> set[str]:
    try:
        names = json.loads((folder / 'summary.json').read_bytes())['files']
        return {name for name in names if OWN_NAME.fullmatch(name)}
    except (OSError, ValueError, KeyError, TypeError):
        return set()


def _is_input(path: Path, inputs: list[str]) -> bool:
    return path.exists() and any(map(path.samefile, filter(os.path.exists, inputs)))


def publish(hidden: Path, folder: Path, inputs: list[str], earlier_names: set[str]) -> None:
    """Puts the new files in place of the earlier run's, or else changes nothing."""
    # summary.json leaves first and comes last, so it only ever stands beside its own files.
    new = sorted(os.listdir(hidden), key=lambda name: name == 'summary.json')
    leaving = []
    for name in [*reversed(new), *earlier_names.difference(new)]:
        path = folder / name
        is_input = _is_input(path, inputs)
        if is_input or path.is_dir():
            if name in new:
                what = 'an input of this run' if is_input else 'a folder'
                raise Failure(f'{path} is {what}, and a result would replace it; choose another '
                              'folder with -o.')
        elif os.path.lexists(path):
            leaving.append(name)
    earlier = hidden / 'earlier'
    earlier.mkdir()
    moves = [(folder / name, earlier / name) for name in leaving]
    moves += [(hidden / name, folder / name) for name in new]
    with contextlib.ExitStack() as undo:
        for source, target in moves:
            source.rename(target)
            undo.callback(target.rename, source)
        undo.pop_all()


def withdraw(folder: Path, inputs: list[str], names: set[str]) -> None:
    """Removes results that no longer hold, and the folder if that was all."""
    for path in [folder / name for name in sorted(names, key=lambda name: name != 'summary.json')]:
        if os.path.lexists(path) and not path.is_dir() and not _is_input(path, inputs):
            path.unlink()
    if names:
        _tidy(os.rmdir, folder)
