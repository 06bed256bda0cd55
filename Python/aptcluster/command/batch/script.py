"""The script that pvbatch is given."""
import importlib
import os
import sys
import traceback
from pathlib import Path

# Even with no job: the other ranks are let go only at the end of a session, which this opens.
import paraview.simple  # noqa: F401

# Only for the package itself, as its folder may also hold the NumPy of another Python.
sys.path.insert(0, str(Path(__file__).resolve().parents[3]))
importlib.import_module('aptcluster')
del sys.path[0]

from aptcluster._reporting import analysis  # noqa: E402
from aptcluster._reporting.job import EXCHANGE_VARIABLE, Failure, Job, Result  # noqa: E402
from aptcluster._reporting.outputs.console import sentence  # noqa: E402


def serve(exchange: Path) -> None:
    """Always returns: an exception would leave the other ranks waiting, or go unreported."""
    result = Result()
    try:
        from aptcluster.command.batch.engine import BatchEngine
        analysis.run(BatchEngine(), Job.load(exchange), result)
    except (Failure, OSError) as error:
        result.error = sentence(error)
    except ImportError as error:
        result.error = f"ParaView's Python lacks the module {error.name}."
    except MemoryError:
        result.error = 'There is not enough memory for the results.'
    except Exception as error:
        traceback.print_exc()
        result.error = (f'Something unforeseen went wrong ({error!r}); set APTCLUSTER_VERBOSE=1 '
                        'for the details.')
    result.save(exchange)


if os.environ.get(EXCHANGE_VARIABLE):
    serve(Path(os.environ[EXCHANGE_VARIABLE]))
