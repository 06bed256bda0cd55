"""The entry point. It imports next to nothing, so that it can report whatever stops the rest."""
import io
import os
import sys


def _complain(sentence: str) -> int:
    try:
        print('aptcluster:', sentence, file=sys.stderr, flush=True)
    except OSError:
        pass
    return 1


def _flush(status: int) -> int:
    """A stream that cannot be written is let go, or Python would try once more on its way out."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError as error:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
            if stream is sys.stdout and not status and not isinstance(error, BrokenPipeError):
                status = _complain(f'The standard output cannot be written: {error.strerror}.')
    return status


def _write_any_name() -> None:
    """Windows gives a file or a pipe its old code page, which lacks most letters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            in_utf8 = sys.platform == 'win32' and not os.environ.get('PYTHONIOENCODING')
            stream.reconfigure(encoding='utf-8' if in_utf8 else None, errors='backslashreplace')


def main(plugin: str = '') -> int:
    """`plugin` is the folder of the native plugin; without it, ParaView must find that itself."""
    # On a busy machine, threads that spin while they wait made a small run twenty times as slow.
    os.environ.setdefault('OMP_WAIT_POLICY', 'passive')
    os.environ.setdefault('OPENBLAS_NUM_THREADS', '1')  # NumPy would start threads for nothing
    _write_any_name()
    try:
        from .._reporting import interrupts
        interrupts.watch()
        from .run import run
        status = run(plugin)
    except SystemExit as leaving:  # after --help or --version
        status = int(leaving.code or 0)
    except KeyboardInterrupt:
        status = _complain('The run was interrupted by SIGINT, and wrote nothing.')
    except ImportError as error:
        advice = ', or use --no-figures' * (error.name == 'matplotlib')
        status = _complain(f'This Python lacks the module {error.name}; install it{advice}.'
                           if isinstance(error, ModuleNotFoundError) and error.name else
                           f'{" ".join(str(error).split()).rstrip(".")}.')
    except MemoryError:
        status = _complain('There is not enough memory.')
    except RuntimeError as error:
        if 'start new thread' not in str(error):
            raise
        status = _complain('No thread can be started; raise the limit on memory or processes.')
    except OSError:  # of the standard error, as the others have been reported there
        status = 1
    return _flush(status)
