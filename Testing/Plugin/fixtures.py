"""What every test that drives ParaView in its own process gets."""
import pytest
from paraview import simple
from vtkmodules.vtkCommonCore import vtkLogger

from helpers import messages

vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)


@pytest.fixture(autouse=True)
def clean_pipeline():
    """VTK's errors raise nothing, so any that a test did not catch itself fails it here."""
    with messages() as text:
        yield
        for source in reversed(sorted(simple.GetSources().items(), key=lambda s: int(s[0][1]))):
            simple.Delete(source[1])
        assert 'ERROR' not in text()
