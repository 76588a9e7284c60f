#!/bin/bash
# A Slurm job that saves its search before the wall time, requeues itself and resumes.
#
#   sbatch --nodes 4 --ntasks-per-node 1 --cpus-per-task 32 --time 4:00:00 slurm_job.sh model.nl [OPTION...]
#
# The result goes to minlp_mpi-JOBID.json, or in an array to minlp_mpi-ARRAYID_INDEX.json.
# MINLP_MPI names the program, if it is not on the PATH.
# MINLP_CHECKPOINT names the checkpoint, to continue that of another job.
#
#SBATCH --job-name=minlp_mpi
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

# One element of an array has the whole array's SLURM_JOB_ID, so a command with that id would hit the others too.
job=$SLURM_JOB_ID
if [[ -n ${SLURM_ARRAY_TASK_ID:-} ]]; then job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID; fi

checkpoint=${MINLP_CHECKPOINT:-minlp_mpi-$job.checkpoint}
result=minlp_mpi-$job.json
threads=${SLURM_CPUS_PER_TASK:-1}
options=(--threads "$threads" --checkpoint "$checkpoint" --json "$result")
# Without this, a nonconvex model's proof is given up after some seconds. The paper's methods have no such proof.
if [[ ! $* =~ --global|--method[\ =](dak|bbb) ]]; then options+=(--global on); fi
if [[ -e $checkpoint ]]; then options+=(--resume "$checkpoint"); fi
rm -f "$result"

# A signal to the job's steps reaches the ranks. One to srun itself would kill them.
is_out_of_time=false
trap 'is_out_of_time=true; scancel --signal=TERM "$job"' USR1

srun --mpi="${SLURM_MPI_TYPE:-pmix}" --kill-on-bad-exit --cpus-per-task="$threads" \
  "${MINLP_MPI:-minlp_mpi}" "$@" "${options[@]}" &
step=$!
while kill -0 "$step" 2>/dev/null; do wait "$step"; done # A trap ends the wait early.
wait "$step"
code=$?

if $is_out_of_time && [[ -e $checkpoint ]] && { [[ ! -e $result ]] || grep -q '"status": "interrupted"' "$result"; }; then
  echo "The wall time is near. Job $job goes back into the queue, and will resume from $checkpoint."
  scontrol requeue "$job"
fi
exit "$code"
