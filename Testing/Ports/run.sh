#!/usr/bin/env bash
# run.sh [PORT...]: the slow builds, after the usual one.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
ports=$PWD/build/ports
python=/usr/bin/python3
export PYTHONDONTWRITEBYTECODE=1 WINEPREFIX=$ports/wine WINEDEBUG=-all LC_ALL=C.UTF-8
mkdir -p "$ports"

skipped() {
  ! command -v micromamba >/dev/null && echo "SKIPPED: $1 needs micromamba."
}

# check FOLDER EMULATOR...: the tests of Core and the parsers, and the labels against the usual build's.
check() {
  local folder=$1 atoms
  cmake -B "$folder" -S . --log-level=WARNING -DAPTC_TESTS=ON
  cmake --build "$folder" --parallel "$(nproc)"
  ctest --test-dir "$folder" --parallel "$(nproc)" --output-on-failure --no-tests=error

  PYTHONPATH=build/share/aptcluster/python $python Testing/Ports/specimens.py "$folder"
  for atoms in "$folder"/*.atoms; do
    build/Testing/Ports/ports_labels "$atoms" "$atoms.here" >/dev/null
    "${@:2}" "$folder"/Testing/Ports/ports_labels* "$atoms" "$atoms.there"
    cmp "$atoms.here" "$atoms.there"
  done
}

# compiler NAME C C++ [CMAKE OPTIONS]
compiler() {
  cmake -S . -B "$ports/$1" -G Ninja --log-level=WARNING -DCMAKE_C_COMPILER="$2" \
    -DCMAKE_CXX_COMPILER="$3" -DAPTC_PARAVIEW=OFF -DAPTC_PYTHON_PACKAGE=ON -DAPTC_STRICT=ON "${@:4}"
  check "$ports/$1"
}

gcc8() {
  ! skipped "GCC 8" || return 0
  local prefix
  prefix=$(Packaging/environment.sh gcc8)
  compiler gcc8 "$prefix"/bin/x86_64-conda-linux-gnu-{gcc,g++} -DCMAKE_PREFIX_PATH="$prefix" \
    -DAPTC_PYTHON="$prefix/bin/python" \
    -DCMAKE_EXE_LINKER_FLAGS="-Wl,-rpath,$prefix/lib,-rpath-link,$prefix/lib" \
    -DCMAKE_C_FLAGS=-Wno-deprecated-declarations # its cmocka is newer than Debian's
}

# A small Debian 13, with its GCC 14, runs debian13.sh on the source archive.
debian13() {
  local work=$ports/debian13 packages=(build-essential cmake pkg-config voro++-dev libcmocka-dev
    lib{gsl,hdf5,aec}-dev python3-{pip,setuptools,numpy})
  rm -rf "$work" && mkdir "$work"
  $python -m build --no-isolation --sdist --outdir "$work" >"$work/sdist.log" 2>&1
  cp Testing/Ports/debian13.sh "$work"
  PYTHONPATH=Testing/Python:build/share/aptcluster/python $python -c \
    'import sys, nexus_sample as n; n.write(sys.argv[1], compression="gzip")' "$work/sample.nxs"
  mmdebstrap --variant=apt --include="${packages[*]}" --customize-hook="sync-in '$work' /root" \
    --customize-hook="chroot \"\$1\" bash /root/debian13.sh" \
    --customize-hook="copy-out /root/there '$work'" trixie /dev/null
  build/bin/aptcluster Data/sample.pos --solute Cu --no-figures -o "$work/here" >/dev/null
  cmp "$work"/{here,there}/clusters.csv
}

windows() {
  local triplet=x86_64-w64-mingw32 runtime
  runtime=$(dirname "$($triplet-gcc-posix -print-libgcc-file-name)")
  local own=$ports/$triplet
  export WINEPATH="$own/bin;$own/build/bin;$runtime;/usr/$triplet/lib"
  mkdir -p "$WINEPREFIX"
  wineserver --persistent=20
  wineboot >/dev/null 2>&1
  Packaging/binaries.sh windows
  check "$own/build" env "WINEPATH=$own/build/site/aptcluster/lib" wine # and no other DLL
  $python -m pytest -q -rs -p no:cacheprovider Testing/Packages/test_windows.py
}

arm64() {
  Packaging/binaries.sh arm64
  check "$ports/aarch64-linux-gnu/build" qemu-aarch64 -L /usr/aarch64-linux-gnu
}

conda() {
  ! skipped "the conda recipe" || return 0
  local prefix
  prefix=$(Packaging/environment.sh rattler)
  APTC_VERSION=$($python setup.py --version) PATH=$prefix/bin:$PATH \
    rattler-build build --recipe conda/recipe.yaml -c conda-forge --output-dir "$ports/conda"
}

# ParaView 6 and its tests run in the environment that APTC_PARAVIEW6 names.
paraview6() {
  if [[ -z ${APTC_PARAVIEW6:-} ]]; then
    echo "SKIPPED: APTC_PARAVIEW6 names no conda environment with ParaView 6; see docs/installing.md."
    return
  fi
  cmake -S . -B "$ports/paraview6" -G Ninja --log-level=WARNING -DAPTC_TESTS=ON -DAPTC_STRICT=ON \
    -DCMAKE_PREFIX_PATH="$APTC_PARAVIEW6" -DAPTC_PYTHON="$APTC_PARAVIEW6/bin/python"
  cmake --build "$ports/paraview6" --parallel "$(nproc)"
  PATH=$APTC_PARAVIEW6/bin:$PATH ctest --test-dir "$ports/paraview6" --parallel "$(nproc)" \
    --output-on-failure --tests-regex '^(plugin|portable|release)\.'
}

(($#)) || set -- windows arm64 gcc8 gcc11 clang debian13 conda paraview6 clone
for port in "$@"; do
  case $port in
  windows) windows ;;
  arm64) arm64 ;;
  gcc8) gcc8 ;;
  gcc11) compiler gcc11 gcc-11 g++-11 ;;
  clang) compiler clang clang clang++ ;;
  debian13) debian13 ;;
  conda) conda ;;
  paraview6) paraview6 ;;
  clone) APTC_FRESH_CLONE=1 ctest --test-dir build --output-on-failure -R '^install$' ;;
  *) echo "There is no port $port." >&2 && exit 2 ;;
  esac
done
