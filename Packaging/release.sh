#!/usr/bin/env bash
# Makes every package afresh in build/dist, after the usual build, and then installs and runs them.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
python=/usr/bin/python3
export PYTHONDONTWRITEBYTECODE=1
rm -rf build/dist build/aptcluster_*.deb aptcluster.egg-info

$python -m build --no-isolation --sdist --outdir build/dist >build/sdist.log 2>&1 ||
  { cat build/sdist.log >&2 && exit 1; }
cmake --build build --target package
mv build/aptcluster_*.deb build/dist
if command -v micromamba >/dev/null; then
  Packaging/binaries.sh manylinux
else
  echo "SKIPPED: the manylinux wheel and zip need micromamba, so this release is incomplete."
fi
Packaging/binaries.sh windows
Packaging/binaries.sh arm64
(cd build/dist && sha256sum -- * | tee ../SHA256SUMS && mv ../SHA256SUMS .)

$python -m pytest -v -rs --tb=short -p no:cacheprovider Testing/Packages
