#!/bin/bash
# One node of a Slurm cluster, with a private Ray on the CPUs that Slurm gives it.
# With ssray on your PATH:
#   sbatch jobs/slurm.sbatch size -m scenario=paper scenario.predictors=4,8,12 method=mle,lsf
# If the time runs out, submit the same line with output= and the folder that the log names.
#SBATCH --job-name=ssray
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=16
#SBATCH --mem-per-cpu=1G
#SBATCH --time=04:00:00
#SBATCH --signal=B:TERM@60
#SBATCH --requeue
set -euo pipefail

settings=("$@")
# A job keeps its number when it is requeued, and so resumes.
[[ " $* " == *" output="* ]] || settings+=("output=ssray-$SLURM_JOB_ID")
unset RAY_ADDRESS
# exec, so that Slurm's signal reaches ssray.
exec ssray "${settings[@]}"
