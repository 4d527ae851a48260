#!/bin/sh
# Stands in for sbatch, squeue, scancel and scontrol, to show faults that a real
# one-node cluster does not. An array runs at once, and is then forgotten.
# A test sets faults in the file $SITE/faults, which is run before each command.
command=${0##*/}
echo "$command $*" >>"$SITE/calls"
once() { mkdir "$SITE/once-$1" 2>/dev/null; }
upto() { for n in $(seq "$1"); do once "$n" && return; done; }
refuse() { echo "$command: error: $1" >&2; exit 1; }
for argument; do
	case $argument in
	--array=0-*) last=${argument#--array=0-} ;;
	--chdir=*) batch=${argument#--chdir=} ;;
	--job-name=*) name=${argument#--job-name=} ;;
	esac
	script=$argument
done
task() { SLURM_ARRAY_TASK_ID=$1 sh "$script" >"$batch/$1.log" 2>&1; }
array() { for index in $(seq 0 "$last"); do task "$index"; done; }
. "$SITE/faults"

case $command in
sbatch)
	array
	echo "41$cluster"
	;;
scontrol) refuse "Access denied" ;;
esac
exit 0
