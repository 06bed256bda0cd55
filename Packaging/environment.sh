#!/usr/bin/env bash
# environment.sh NAME: prints the folder of a conda-forge environment, which it makes if need be.
# Without micromamba it ends with status 3.
set -euo pipefail
prefix=$(realpath -m "$(dirname "${BASH_SOURCE[0]}")/../build/ports/environments/$1")
testers=(matplotlib-base pip pytest scikit-learn)
case $1 in
manylinux) wanted=(gcc_linux-64=12.2 gxx_linux-64=12.2 libgomp=12.2 sysroot_linux-64=2.28) ;;
auditwheel) wanted=(python=3.13 'auditwheel>=6' patchelf) ;;
gcc8) wanted=(gcc_linux-64=8 gxx_linux-64=8 sysroot_linux-64=2.28 gsl hdf5 voro cmocka h5py pytest) ;;
rattler) wanted=(rattler-build patchelf) ;;
oldest) wanted=(python=3.9 numpy=1.21.1 vtk-base "${testers[@]}") ;; # as in paraview.org's 5.11
newest) wanted=('numpy>=2.5' 'setuptools>=84' vtk-base h5py hdf5plugin "${testers[@]}") ;;
windows) wanted=(--platform win-64 python=3.13 numpy pip) ;;
arm64) wanted=(--platform linux-aarch64 python=3.13 numpy) ;;
*) echo "There is no environment $1." >&2 && exit 2 ;;
esac

if [[ $(cat "$prefix/complete" 2>/dev/null) != "${wanted[*]}" ]]; then
  command -v micromamba >/dev/null || exit 3
  rm -rf "$prefix"
  CONDA_OVERRIDE_WIN=10 CONDA_OVERRIDE_GLIBC=2.28 \
    micromamba create -qy -p "$prefix" -c conda-forge "${wanted[@]}" >&2
  echo "${wanted[*]}" >"$prefix/complete"
fi
echo "$prefix"
