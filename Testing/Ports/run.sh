#!/usr/bin/env bash
# run.sh [windows] [arm64] [conda] [paraview6] [clone]: the slow builds, after the usual one.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
ports=$PWD/build/ports
python=/usr/bin/python3
export PYTHONDONTWRITEBYTECODE=1 WINEPREFIX=$ports/wine WINEDEBUG=-all LC_ALL=C.UTF-8
mkdir -p "$ports"

# cross TRIPLET WHEEL_TAG EMULATOR...
cross() {
  local folder=$ports/$1/build atoms
  Testing/Ports/libraries.sh "$1" "$ports"
  cmake -S . -B "$folder" -G Ninja --log-level=WARNING --toolchain "$ports/$1/toolchain.cmake" \
    -DAPTC_PARAVIEW=OFF -DAPTC_PYTHON_PACKAGE=ON -DAPTC_HDF5=OFF -DAPTC_TESTS=ON -DAPTC_STRICT=ON \
    -DAPTC_PYTHON_FOLDER=site -DAPTC_CARRY_OPENMP=ON -DAPTC_DIST="$PWD/build/dist" \
    -DGSL_ROOT_DIR="$ports/$1"
  cmake --build "$folder" --parallel "$(nproc)"
  ctest --test-dir "$folder" --parallel "$(nproc)" --output-on-failure --no-tests=error

  PYTHONPATH=build/share/aptcluster/python $python Testing/Ports/specimens.py "$folder"
  for atoms in "$folder"/*.atoms; do
    build/Testing/Ports/ports_labels "$atoms" "$atoms.here" >/dev/null
    "${@:3}" "$folder"/Testing/Ports/ports_labels* "$atoms" "$atoms.there"
    cmp "$atoms.here" "$atoms.there"
  done
  cmake --build "$folder" --target portable
  APTC_BUILD_FOLDER=$folder $python -m build --no-isolation --wheel --outdir build/dist \
    "--config-setting=--build-option=--plat-name=$2" >"$folder/wheel.log"
}

windows() {
  local triplet=x86_64-w64-mingw32 runtime
  runtime=$(dirname "$($triplet-gcc-posix -print-libgcc-file-name)")
  local own=$ports/$triplet
  export WINEPATH="$own/bin;$own/build/bin;$runtime;/usr/$triplet/lib"
  mkdir -p "$WINEPREFIX"
  wineserver --persistent=20
  wineboot >/dev/null 2>&1
  cross $triplet win_amd64 env "WINEPATH=$own/build/site/aptcluster/lib" wine # and no other DLL
}

arm64() { cross aarch64-linux-gnu linux_aarch64 qemu-aarch64 -L /usr/aarch64-linux-gnu; }

conda() {
  if ! command -v micromamba >/dev/null; then
    echo "SKIPPED: the conda recipe needs micromamba."
    return
  fi
  [[ -x $ports/rattler/bin/patchelf ]] ||
    micromamba create -qy -p "$ports/rattler" -c conda-forge rattler-build patchelf
  APTC_VERSION=$($python setup.py --version) PATH=$ports/rattler/bin:$PATH \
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

(($#)) || set -- windows arm64 conda paraview6 clone
for port in "$@"; do
  case $port in
  windows) windows ;;
  arm64) arm64 ;;
  conda) conda ;;
  paraview6) paraview6 ;;
  clone) APTC_FRESH_CLONE=1 ctest --test-dir build --output-on-failure -R '^install$' ;;
  *) echo "There is no port $port." >&2 && exit 2 ;;
  esac
done
