"""Has CMake build the package. Its library is no extension module, so one wheel serves any Python.

CMAKE_ARGS holds further options. APTC_BUILD_FOLDER names a folder to build in and to keep.
"""
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path
from typing import Any

from setuptools import Distribution, setup
from setuptools.command.build_ext import build_ext

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:
    from wheel.bdist_wheel import bdist_wheel

SOURCE = Path(__file__).resolve().parent


class WithLibrary(Distribution):  # type: ignore[misc]
    def has_ext_modules(self) -> bool:
        return True


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def run(self) -> None:
        folder = os.environ.get('APTC_BUILD_FOLDER') or self.build_temp
        staged = Path(self.build_temp, 'staged').resolve()
        jobs = os.environ.get('CMAKE_BUILD_PARALLEL_LEVEL') or os.cpu_count() or 1
        for earlier in (staged, Path(self.build_lib, 'aptcluster')):  # perhaps of another system
            shutil.rmtree(earlier, ignore_errors=True)
        for words in (['-S', SOURCE, '-B', folder, '-DAPTC_PARAVIEW=OFF',
                       '-DAPTC_PYTHON_PACKAGE=ON',
                       '-DAPTC_PYTHON_FOLDER=site', '-DAPTC_CARRY_OPENMP=ON',
                       *shlex.split(os.environ.get('CMAKE_ARGS', ''))],
                      ['--build', folder, '--target', 'python', '--parallel', jobs],
                      ['--install', folder, '--component', 'python', '--strip',
                       '--prefix', staged]):
            subprocess.run(['cmake', *map(str, words)], check=True)
        self.copy_tree(staged / 'site', self.build_lib)


class ForAnyPython(bdist_wheel):  # type: ignore[misc]
    def get_tag(self) -> tuple[str, str, Any]:
        return 'py3', 'none', super().get_tag()[2]


setup(version=re.findall(r'APTCluster VERSION (\S+)', (SOURCE / 'CMakeLists.txt').read_text())[0],
      license='GPL-3.0-or-later', packages=[], distclass=WithLibrary,
      cmdclass={'build_ext': BuildWithCMake, 'bdist_wheel': ForAnyPython})
