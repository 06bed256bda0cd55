"""The script that pvbatch is given."""
import os
import sys
import traceback
from pathlib import Path

# Even with no job: the other ranks are let go only at the end of a session, which this opens.
import paraview.simple  # noqa: F401

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from aptcluster.job import EXCHANGE_VARIABLE, Failure, Job, Result  # noqa: E402
from aptcluster.outputs.console import sentence  # noqa: E402


def serve(exchange: Path) -> None:
    """Always returns: an exception would leave the other ranks waiting, or go unreported."""
    result = Result()
    try:
        from aptcluster.batch import analysis
        analysis.run(Job.load(exchange), result)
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
