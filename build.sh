#!/usr/bin/env bash
# Builds APTCluster on Debian 12, after installing the packages that the task needs.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")"

usage() {
  cat <<'END'
usage: ./build.sh [TASK]
  build    the plugin and the command, in build/ (the default)
  demo     cluster a simulated alloy; the results go to build/demo
  test     run every test, with Core and the parsers under sanitizers too
  lint     run the linters
  bench    measure speed and memory against peers; about 15 minutes and 14 GB
  paper    reproduce the paper; the figures and the table go to build/paper
  accuracy score the clusters and the fitted numbers on simulated tips, beside peers
  calibration  refit the constants that come from simulations, and move each threshold
  package  make a Debian package in build/
  wheel    make the Python wheel in build/dist
  portable make the zip of the portable plugin in build/dist
  release  make all packages in build/dist, then install and run them
  ports    build and test on other systems and compilers: all, or those named of
           windows arm64 gcc8 gcc11 clang debian13 conda paraview6 clone
END
}

build_packages=(build-essential cmake ninja-build pkg-config voro++-dev libgsl-dev libhdf5-dev
  libaec-dev python3-numpy python3-matplotlib
  # paraview-dev does not declare all that its CMake package needs.
  paraview paraview-dev python3-paraview python3-dev xvfb xauth libgl1-mesa-dri openmpi-bin
  libopenmpi-dev qtbase5-dev qttools5-dev libqt5svg5-dev libqt5opengl5-dev qtxmlpatterns5-dev-tools
  libqt5x11extras5-dev libxcb1-dev libutfcpp-dev libexpat1-dev libdouble-conversion-dev liblz4-dev
  liblzma-dev zlib1g-dev libglew-dev libfreetype-dev libpng-dev libjpeg-dev libtiff-dev libxml2-dev
  libhdf5-openmpi-dev libnetcdf-dev libgl2ps-dev libtheora-dev libgdal-dev libboost-dev
  libavcodec-dev libavformat-dev libswscale-dev libxcursor-dev)
package_packages=(dpkg-dev file)
wheel_packages=(python3-build python3-pip python3-setuptools python3-venv python3-wheel)
cross_packages=(g++-mingw-w64-x86-64-posix wine wine64 g++-aarch64-linux-gnu qemu-user)
port_packages=("${cross_packages[@]}" g++-11 clang mmdebstrap)
test_packages=(libcmocka-dev python3-pytest python3-scipy python3-sklearn python3-h5py
  python3-hdf5plugin hdf5-filter-plugin-blosc-serial
  python3-pil libnanoflann-dev locales git xdotool clang-format clang-tidy libomp-dev flake8
  mypy shellcheck time bodr python3-plotly chromium python3-nbclient python3-ipykernel python3-pandas
  "${package_packages[@]}" "${wheel_packages[@]}")
python=/usr/bin/python3

install_missing() {
  local package missing=() as_root=()
  for package in "${build_packages[@]}" "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ! command -v apt-get >/dev/null; then
    echo "This script installs Debian packages. On other systems, use CMake: see docs/installing.md." >&2
    exit 1
  fi
  echo "Installing the missing packages: ${missing[*]}"
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y --no-install-recommends "${missing[@]}"
}

# compile FOLDER [CMAKE OPTIONS]
compile() {
  cmake -S . -B "$1" -G Ninja --log-level=WARNING "${@:2}"
  cmake --build "$1" --parallel "$(nproc)"
}

use_plugin() {
  PV_PLUGIN_PATH=$(echo "$PWD"/build/lib/paraview-*/plugins/APTCluster)
  export PV_PLUGIN_PATH PYTHONPATH=$PWD/build/share/aptcluster/python:$PWD/Testing/Plugin
  export PYTHONDONTWRITEBYTECODE=1
}

case ${1:-build} in
build)
  install_missing
  compile build
  ;;
demo)
  install_missing
  compile build
  use_plugin
  mkdir -p build/demo
  pvbatch Plugin/Command/demo.py build/demo/alloy.pos
  build/bin/aptcluster build/demo/alloy.pos --elements Fe,Ni,Mn,Si,Cu --solute auto -o build/demo
  ;;
lint)
  install_missing "${test_packages[@]}"
  compile build -DAPTC_TESTS=ON -DAPTC_STRICT=ON
  Testing/lint.sh build
  ;;
test)
  install_missing "${test_packages[@]}"
  silicon=${APTC_SILICON:-$PWD/build/silicon}
  Testing/silicon.sh "$silicon"
  checks=(-DAPTC_TESTS=ON -DAPTC_STRICT=ON -DAPTC_SILICON="$silicon")
  compile build "${checks[@]}"
  compile build/sanitized "${checks[@]}" -DAPTC_PARAVIEW=OFF -DAPTC_SANITIZE=ON
  mkdir -p build/both
  printf 'subdirs("%s")\n' "$PWD/build" "$PWD/build/sanitized" >build/both/CTestTestfile.cmake
  ctest --test-dir build/both --parallel "$(nproc)" --output-on-failure --no-tests=error
  grep -ahE '^SKIPPED' build/both/Testing/Temporary/LastTest.log | sort -u || true
  ;;
bench)
  install_missing "${test_packages[@]}"
  compile build -DAPTC_TESTS=ON
  cmake --build build --target peers
  use_plugin
  $python Testing/Benchmarks/run.py build/bench build/Testing/Benchmarks/peers "${@:2}"
  ;;
paper)
  install_missing python3-scipy python3-pytest
  compile build
  use_plugin
  $python Testing/Paper/reproduce.py build/paper "${@:2}"
  ;;
package)
  install_missing "${package_packages[@]}"
  compile build
  cmake --build build --target package
  ;;
accuracy)
  install_missing python3-sklearn
  compile build
  use_plugin
  if command -v micromamba >/dev/null; then # for HDBSCAN
    [[ -d build/peers ]] || micromamba create -qy -p "$PWD/build/peers" -c conda-forge hdbscan \
      matplotlib-base python=3.9
    python=build/peers/bin/python
  fi
  $python Testing/Accuracy/study.py "${@:2}"
  ;;
calibration)
  install_missing
  compile build
  use_plugin
  $python Testing/Accuracy/calibration.py build/calibration "${@:2}"
  ;;
wheel)
  install_missing "${wheel_packages[@]}"
  $python -m build --no-isolation --wheel --outdir build/dist
  ;;
portable)
  install_missing
  compile build -DAPTC_CARRY_OPENMP=ON
  cmake --build build --target portable
  ;;
release)
  install_missing "${test_packages[@]}" "${cross_packages[@]}"
  compile build -DAPTC_CARRY_OPENMP=OFF
  Packaging/release.sh
  ;;
ports)
  install_missing "${test_packages[@]}" "${port_packages[@]}"
  compile build -DAPTC_TESTS=ON
  Testing/Ports/run.sh "${@:2}"
  ;;
-h | --help) usage ;;
*)
  usage >&2
  exit 2
  ;;
esac
