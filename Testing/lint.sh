#!/usr/bin/env bash
# lint.sh BUILD_FOLDER: runs every linter on the sources and the tests.
set -euo pipefail
build=$(realpath "$1")
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export PYTHONDONTWRITEBYTECODE=1

sources() { find Core Filters Readers Voronoi Python Plugin Testing docs -type f \( "$@" \) -print0; }

lint_python() {
  /usr/bin/python3 -m flake8 Data Plugin Python Testing docs setup.py Plugin/Command/aptcluster.in
  for folder in Data Python/aptcluster Plugin/{Command,Portable} Testing/{Accuracy,Benchmarks,Paper} \
    Testing/{layers,reference,tidy_units}.py docs/examples setup.py; do
    MYPYPATH=Python:Testing/Plugin /usr/bin/python3 -m mypy --cache-dir "$build/mypy" "$folder"
  done
}

sources -name '*.[ch]' -o -name '*.cxx' | xargs -0 clang-format --dry-run --Werror
/usr/bin/python3 Testing/layers.py Core
shellcheck build.sh .ci/run Packaging/*.sh Testing/*.sh Testing/Ports/*.sh
lint_python & # on one core, so beside clang-tidy
python_linters=$!
sources -name '*.c' -o -name '*.cxx' | xargs -0 /usr/bin/python3 Testing/tidy_units.py "$build" |
  xargs -0 -n 1 -P "$(nproc)" clang-tidy -p "$build/tidy" --config-file=.clang-tidy --quiet \
    2> >(grep -v 'warnings\? generated' >&2)
wait "$python_linters"
echo "The linters found nothing."
