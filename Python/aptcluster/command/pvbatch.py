"""Runs pvbatch: alone, under our own mpiexec, or as one rank of the site's launcher."""
from __future__ import annotations

import contextlib
import os
import re
import shutil
import signal
import tempfile
import sys
import time
from pathlib import Path

from .._reporting import interrupts
from . import child
from .._reporting.analysis import Offer
from .._reporting.job import EXCHANGE_VARIABLE, Failure, Job, Result
from .launcher import Place

PACKAGE = Path(__file__).resolve().parent

# As variables and not as flags, these do no harm to another MPI, and the user's own values win.
OPEN_MPI_DEFAULTS = {
    'OMPI_ALLOW_RUN_AS_ROOT': '1',
    'OMPI_ALLOW_RUN_AS_ROOT_CONFIRM': '1',
    'OMPI_MCA_rmaps_base_oversubscribe': '1',
    'OMPI_MCA_hwloc_base_binding_policy': 'none',  # the ranks divide the cores themselves
    'OMPI_MCA_mpi_yield_when_idle': '1',  # and leave them to rank 0 while it writes
}


def _program(name: str, package: str) -> str:
    path = shutil.which(name)
    if not path:
        raise Failure(f'The program {name} is not on the PATH; install {package}.')
    return path


def _explain(status: int, log: str) -> str:
    """Why pvbatch left no result."""
    by_rank = re.search(r'exited on signal (\d+)', log)
    number = int(by_rank[1]) if by_rank else -status
    if number == signal.SIGKILL:
        return 'ParaView was killed, most likely for want of memory.'
    how = f'on signal {number}' if number > 0 else f'with status {status}'
    return f'ParaView ended {how} and left no result; set APTCLUSTER_VERBOSE=1 to see its messages.'


class Pvbatch:
    def __init__(self, plugin: str, place: Place, ranks: int) -> None:
        self.plugin, self.place, self.ranks = plugin, place, ranks
        self.started = False

    def __enter__(self) -> Pvbatch:
        return self

    def __exit__(self, *_: object) -> None:
        if self.place.size > 1 and not self.started:  # the other ranks are waiting in MPI_Init
            with contextlib.suppress(Failure, OSError):
                self.attend()

    def run(self, job: Job, offer: Offer) -> Result:
        """It offers nothing, as the tables come all at once."""
        if sys.platform == 'win32':
            raise Failure('--ranks and --state need the native plugin, which Windows lacks.')
        if self.plugin and not os.path.exists(os.path.join(self.plugin, 'APTCluster.so')):
            raise Failure(f'The APTCluster plugin is missing from {self.plugin}.')
        with tempfile.TemporaryDirectory(prefix='aptcluster-') as private:
            job.save(exchange := Path(private))
            status, log = self._execute({EXCHANGE_VARIABLE: private})
            result = Result.load(exchange)
        if not result or result.error:
            raise Failure(result.error if result else _explain(status, log))
        if result.ranks < max(self.ranks, self.place.size):
            result.warn('The processes did not join up through MPI, so one did all the work; '
                        'the launcher must fit the MPI that ParaView was built with.')
        return result

    def attend(self) -> int:
        """Takes part with no job: as a rank that serves rank 0, or to let such ranks go."""
        return self._execute({EXCHANGE_VARIABLE: ''})[0]

    def _command(self, variables: dict[str, str]) -> list[str]:
        variables = {
            **variables, 'LC_ALL': 'C.UTF-8', 'PYTHONDONTWRITEBYTECODE': '1',
            **({'PV_PLUGIN_PATH': self.plugin} if self.plugin else {})}
        # Through env, because mpiexec has no portable way to send variables to other hosts.
        command = [_program('env', 'coreutils'), *(f'{n}={v}' for n, v in variables.items()),
                   _program('pvbatch', 'ParaView with Python'), '--disable-registry',
                   '--force-offscreen-rendering']
        if self.ranks > 1:
            command = [_program('mpiexec', 'Open MPI'), '-n', str(self.ranks), *command]
        elif self.place.size == 1:
            command.append('--no-mpi')
        return command + [str(PACKAGE / 'batch' / 'script.py')]

    def _execute(self, variables: dict[str, str]) -> tuple[int, str]:
        environment = {**(OPEN_MPI_DEFAULTS if self.ranks > 1 else {}), **os.environ}
        verbose = os.environ.get('APTCLUSTER_VERBOSE', '0') not in ('', '0')
        # ParaView's handler for SIGTERM allocates memory, and hangs if it has interrupted malloc.
        # mpiexec needs SIGTERM, to end its ranks; it kills those that hang.
        ending = signal.SIGTERM if self.ranks > 1 else signal.SIGKILL
        with tempfile.TemporaryFile() as log:
            with child.running(self._command(variables), ending, None if verbose else log,
                               environment) as process:
                self.started = True
                while process.poll() is None:
                    interrupts.check()
                    time.sleep(0.02)
            interrupts.check()
            log.seek(0)
            return process.returncode, log.read().decode(errors='replace')
