"""The site's own mpiexec or srun, which starts one copy of the command for each rank."""
from __future__ import annotations

import os
from typing import NamedTuple

# Rank and size, by Open MPI, by MPICH and its kin, and by Slurm. SLURM_NTASKS would not do, since
# a batch script has it too.
VARIABLES = [('OMPI_COMM_WORLD_RANK', 'OMPI_COMM_WORLD_SIZE'), ('PMI_RANK', 'PMI_SIZE'),
             ('SLURM_PROCID', 'SLURM_STEP_NUM_TASKS')]


class Place(NamedTuple):
    rank: int
    size: int


def place() -> Place:
    if 'SLURM_PTY_PORT' in os.environ:  # an interactive shell is one task of its step, but alone
        known = VARIABLES[:-1]
    else:
        known = VARIABLES
    for names in known:
        rank, size = (os.environ.get(name, '') for name in names)
        if rank.isdecimal() and size.isdecimal():
            return Place(int(rank), int(size))
    return Place(0, 1)
