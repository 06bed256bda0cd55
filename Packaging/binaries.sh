#!/usr/bin/env bash
# binaries.sh manylinux|windows|arm64: makes that system's wheel and zip in build/dist.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
ports=$PWD/build/ports dist=$PWD/build/dist
export PYTHONDONTWRITEBYTECODE=1

configure() {
  cmake -S . -B "$folder" -G Ninja --log-level=WARNING -DAPTC_PARAVIEW=OFF -DAPTC_STRICT=ON \
    -DAPTC_PYTHON_PACKAGE=ON -DAPTC_PYTHON_FOLDER=site -DAPTC_DIST="$dist" "$@"
}

quietly() { "$@" >"$folder/log" 2>&1 || { cat "$folder/log" >&2 && exit 1; }; }

# wheel TAG FOLDER
wheel() {
  echo "Building the wheel for $1"
  APTC_BUILD_FOLDER=$folder quietly /usr/bin/python3 -m build --no-isolation --wheel --outdir "$2" \
    "--config-setting=--build-option=--plat-name=$1"
}

# cross TRIPLET TAG
cross() {
  folder=$ports/$1/build
  Packaging/libraries.sh "$1" "$ports"
  configure --toolchain "$ports/$1/toolchain.cmake" -DGSL_ROOT_DIR="$ports/$1" -DAPTC_HDF5=OFF
  wheel "$2" "$dist"
}

# conda-forge's compilers link against glibc 2.28. The static libraries stay Debian's, and their
# headers get a folder of their own, since /usr/include would hide those of the old glibc.
manylinux() {
  local tag=manylinux_2_28_x86_64 tools auditor headers=$ports/manylinux/include
  folder=$ports/manylinux/build
  tools=$(Packaging/environment.sh manylinux)/bin/x86_64-conda-linux-gnu
  auditor=$(Packaging/environment.sh auditwheel)/bin
  mkdir -p "$headers"
  ln -sf /usr/include/{gsl,voro++} "$headers"
  configure -DCMAKE_C_COMPILER="$tools-gcc" -DCMAKE_CXX_COMPILER="$tools-g++" \
    -DCMAKE_LIBRARY_PATH=/usr/lib/x86_64-linux-gnu -D{GSL,VORO}_INCLUDE_DIR="$headers" \
    -DCMAKE_SKIP_RPATH=ON
  rm -rf "$folder/plain"
  # auditwheel adds OpenMP, under a name that no other module's copy has.
  CMAKE_ARGS=-DAPTC_CARRY_OPENMP=OFF wheel linux_x86_64 "$folder/plain"
  PATH=$auditor:$PATH quietly auditwheel repair --plat $tag --only-plat --lib-sdir /lib \
    --wheel-dir "$dist" "$folder"/plain/*.whl
  configure -DAPTC_PORTABLE_WHEEL="$dist/$(basename "$folder"/plain/*.whl linux_x86_64.whl)$tag.whl"
}

case ${1:-} in
manylinux) manylinux ;;
windows) cross x86_64-w64-mingw32 win_amd64 ;;
arm64) cross aarch64-linux-gnu linux_aarch64 ;;
*) echo "usage: binaries.sh manylinux|windows|arm64" >&2 && exit 2 ;;
esac
cmake --build "$folder" --target portable
