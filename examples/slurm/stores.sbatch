#!/bin/sh
# Solves a batch as a job array. A task that is killed, preempted or requeued goes on where it was.
#
#   sqgc build model.sqg -o solver
#   sbatch stores.sbatch ./solver stores.jsonl
#
# Then part-*.jsonl hold one result for each line. To run task 3 again, leave the array's size as it was:
#
#   SHARDS=8 sbatch --array=3 stores.sbatch ./solver stores.jsonl
#
#SBATCH --array=0-7
#SBATCH --cpus-per-task=1
#SBATCH --requeue
#SBATCH --open-mode=append

solver=$1 batch=$2
shift 2
exec "$solver" --batch "$batch" --shard "$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" \
  --resume "part-$SLURM_ARRAY_TASK_ID.jsonl" --threads "$SLURM_CPUS_PER_TASK" "$@"
