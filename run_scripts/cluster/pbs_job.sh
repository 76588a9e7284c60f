#!/bin/bash
# A PBS job that saves its search before the wall time, submits itself again and resumes.
#
#   qsub -v MODEL=model.nl pbs_job.sh
#
# Copy it to the folder that you submit from, and set the resources below. The result goes to MODEL.json.
# OPTIONS holds further options, and MINLP_MPI names the program, if it is not on the PATH.
# MINLP_MPIRUN names its launcher.
#
#PBS -N minlp_mpi
#PBS -l select=2:ncpus=32:mpiprocs=1:ompthreads=32
#PBS -l walltime=04:00:00
#PBS -r y
#PBS -j oe
set -u

# PBS gives no warning of the wall time, so the job sets its own alarm, two minutes short of the walltime above.
export ALARM_SECONDS=${ALARM_SECONDS:-14280}
export MODEL OPTIONS=${OPTIONS:-} MINLP_MPI=${MINLP_MPI:-minlp_mpi} MINLP_MPIRUN=${MINLP_MPIRUN:-mpirun}
cd "$PBS_O_WORKDIR" || exit

checkpoint=$MODEL.checkpoint
result=$MODEL.json
read -ra options <<<"$OPTIONS"
# Without this, a nonconvex model's proof is given up after some seconds. The paper's methods have no such proof.
if [[ ! $OPTIONS =~ --global|--method[\ =](dak|bbb) ]]; then options+=(--global on); fi
options+=(--threads "${OMP_NUM_THREADS:-1}" --time-limit "$ALARM_SECONDS" --checkpoint "$checkpoint" --json "$result")
if [[ -e $checkpoint ]]; then options+=(--resume "$checkpoint"); fi

# A rank for each line of the node file. Left to itself, mpirun would give a host that is listed once a rank on each core.
ranks=$(grep -c . "$PBS_NODEFILE")
hosts=$(mktemp) || exit
trap 'rm -f "$hosts"' EXIT
format='%s:%d\n' # MPICH and its relatives.
if "$MINLP_MPIRUN" --version 2>&1 | grep -q 'Open MPI\|OpenRTE'; then format='%s slots=%d\n'; fi
awk -v format="$format" 'NF && !lines[$1]++ { order[++n] = $1 }
  END { for (k = 1; k <= n; ++k) printf format, order[k], lines[order[k]] }' "$PBS_NODEFILE" >"$hosts"

"$MINLP_MPIRUN" -n "$ranks" -machinefile "$hosts" --bind-to none "$MINLP_MPI" "$MODEL" "${options[@]}" || exit

if grep -q '"status": "time_limit"' "$result"; then
  echo "The wall time is near. A new job will resume from $checkpoint."
  qsub -v MODEL,OPTIONS,MINLP_MPI,MINLP_MPIRUN,ALARM_SECONDS pbs_job.sh
fi
