#!/usr/bin/env bash
#SBATCH --job-name=denoise-merge
#SBATCH --output=denoise-%j.log
#
# Joins the shards of one image, or names those that are missing.
#   sbatch --dependency=afterany:ARRAY merge.sbatch denoise -out clean.tif
set -euo pipefail

exec "$1" merge "${@:2}"
