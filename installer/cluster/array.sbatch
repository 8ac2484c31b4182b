#!/bin/sh
# Runs a notebook once for each task of a Slurm array:
#
#   sbatch --array=0-5 array.sbatch one-animal.ipynb results [-p name=value]...
#
# The notebook gets two parameters: "task", the index in the array, and "results", the folder to
# save into. Each task's executed notebook goes there too. Set SPOOR if spoor is not on the PATH.
#
#SBATCH --job-name=spoor
#SBATCH --cpus-per-task=1
#SBATCH --mem=1G
#SBATCH --time=00:30:00
#SBATCH --output=spoor-%A-%a.log
set -eu

if [ $# -lt 2 ] || [ -z "${SLURM_ARRAY_TASK_ID:-}" ]; then
	echo "usage: sbatch --array=0-N array.sbatch NOTEBOOK RESULTS [-p name=value]..." >&2
	exit 2
fi
notebook=$1
mkdir -p "$2"
results=$(cd "$2" && pwd) # in full, since a notebook runs in its own folder
shift 2

# Where Slurm does not confine a job, spoor would otherwise use all the node's cores.
export GOMAXPROCS="${SLURM_CPUS_PER_TASK:-1}"

exec "${SPOOR:-spoor}" run "$notebook" -o "$results/task-$SLURM_ARRAY_TASK_ID.ipynb" \
	-p "task=$SLURM_ARRAY_TASK_ID" -p "results=$results" "$@"
