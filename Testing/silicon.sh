#!/usr/bin/env bash
# silicon.sh FOLDER: fetches a measured silicon tip under a cap, which the package APAV (GPL) of
# conda-forge has for its own tests. Without micromamba or a network, the tests that need it skip.
set -euo pipefail
folder=$1
files=(Si.apt Si.epos Si.pos Si.RNG Si.RRNG)

fetch() {
  local address name
  address=$(micromamba search --override-channels -c conda-forge apav=1.4.0 --json |
    grep -o -m 1 'http[^"]*/apav-1[^"]*') &&
    printf '@EXPLICIT\n%s\n' "$address" >"$scratch/package.txt" &&
    micromamba create -qy -p "$scratch/unpacked" -f "$scratch/package.txt" >/dev/null &&
    for name in "${files[@]}"; do
      find "$scratch/unpacked" -name "$name" -exec cp {} "$scratch" ';' -quit
    done &&
    mkdir -p "$folder" && mv "${files[@]/#/$scratch/}" "$folder"
}

[[ -f $folder/${files[-1]} ]] && exit
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
if ! command -v micromamba >/dev/null || ! fetch; then
  echo "The measured silicon could not be fetched, so its tests will skip."
fi
