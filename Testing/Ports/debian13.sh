#!/usr/bin/env bash
# Runs inside Debian 13, beside the source archive and an NXapm file.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")"
tar xf aptcluster-*.tar.gz
APTC_BUILD_FOLDER=$PWD/build CMAKE_ARGS='-DAPTC_TESTS=ON -DAPTC_STRICT=ON' \
  pip install --break-system-packages --no-index --no-deps --no-build-isolation ./aptcluster-*/
aptcluster sample.nxs --solute Cu --no-figures -o there
cmake --build build --parallel "$(nproc)"
ctest --test-dir build --parallel "$(nproc)" --output-on-failure --no-tests=error -R '^core\.'
