#!/bin/sh
# Workers under Slurm. Export the service's KFIELD_DATABASE and KFIELD_BLOBS, then:
#     sbatch --array=1-8 worker.sbatch
#SBATCH --job-name=kfield
#SBATCH --cpus-per-task=2
#SBATCH --mem-per-cpu=1G
#SBATCH --time=04:00:00
#SBATCH --signal=B:TERM@60
set -eu
: "${KFIELD_DATABASE:?export the URL of the database}" "${KFIELD_BLOBS:?export the blob store}"

# exec, so that Slurm's SIGTERM reaches kfield, which hands its jobs back.
exec kfield worker --workers "${SLURM_CPUS_PER_TASK:-1}" \
    --idle-exit-s "${KFIELD_IDLE_EXIT_S:-300}" --data "${TMPDIR:-/tmp}/kfield-$(id -u)"
