#!/usr/bin/env bash
#SBATCH --job-name=denoise
#SBATCH --output=denoise-%A_%a.log
#SBATCH --open-mode=append
#SBATCH --requeue
#
# One task of the array: its share of a batch, or its band of one image.
#   sbatch --array=0-7 shard.sbatch denoise 8 -in mosaic.tif -out clean.tif
set -euo pipefail

denoise=$1
# An argument, since the array is shorter when only some tasks run again.
shards=$2
shift 2

cpus=${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}
megabytes=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * cpus))}
defaults=(-resume -threads "$cpus")
if ((megabytes > 0)); then
	defaults+=(-max-memory "$((megabytes * 85 / 100))M")
fi

exec "$denoise" "${defaults[@]}" -shard "$SLURM_ARRAY_TASK_ID/$shards" "$@"
