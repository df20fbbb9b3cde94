#!/usr/bin/env bash
# Builds the built-in model from the public data, as recipe.toml says. docs/models.md describes the data folder.
#
#     moses-configs/build.sh DATA WORK
#
# Finished steps stay in WORK, so a run that was stopped goes on where it was. To redo a step, delete its folder there
# and those of the steps after it: words, synthetic, sources, channels, names, rows,
# gate, held-out-gate, opinion-rows, opinions, final.
set -euo pipefail
data=$(realpath "$1") work=$(realpath -m "$2")
cd "$(dirname "$0")/.."
HYBRIDOCR_CACHE=${HYBRIDOCR_CACHE:-$work/cache} exec python3 -m hybridocr.training.built_in . "$data" "$work"
