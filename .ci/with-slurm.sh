#!/usr/bin/env bash
# Runs a command with a one-node Slurm of its own on 127.0.0.1, and takes the cluster down afterwards.
#   .ci/with-slurm.sh vernier run problem.yaml --parallel 4
# Needs root, and Debian's slurmctld, slurmd, slurm-client and munge. Exits with 77 if it cannot start.
set -euo pipefail
PATH=$PATH:/usr/sbin

unable() {
	echo "cannot start Slurm: $*" >&2
	exit 77
}

(($#)) || unable "name the command to run with it"
for tool in slurmctld slurmd sbatch squeue scancel sinfo munged; do
	command -v "$tool" >/dev/null || unable "$tool is missing: install slurmctld, slurmd, slurm-client and munge"
done
((EUID == 0)) || unable "its daemons need root"

# The daemons listen on the address of the host's name, so they may have to be given another name.
host=$(uname -n)
as_host=(env)
if [[ $(getent ahostsv4 "$host" | awk 'NR == 1 { print $1 }') != 127.0.0.1 ]]; then
	[[ -z $(LD_PRELOAD=libnss_wrapper.so env true 2>&1) ]] || unable "$host is not 127.0.0.1: install libnss-wrapper"
	host=localhost
	as_host+=(LD_PRELOAD=libnss_wrapper.so NSS_WRAPPER_HOSTNAME=localhost)
fi

dir=$(mktemp -d)
chmod 755 "$dir"
export SLURM_CONF=$dir/slurm.conf
daemons=()

# within tries a command for so many seconds.
within() {
	local deadline=$((SECONDS + $1))
	until "${@:2}" 2>/dev/null; do
		((SECONDS < deadline)) || return 1
		sleep 0.1
	done
}

node_is_idle() { [[ $(sinfo --noheader --format=%t) == idle ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }
has_ended() { ! kill -0 "$1"; }

take_down() {
	if ((${#daemons[@]} == 3)); then
		scancel --partition=main 2>/dev/null || true
		within 10 queue_is_empty || true
	fi
	for daemon in "${daemons[@]}"; do
		kill "$daemon" 2>/dev/null || true
		within 5 has_ended "$daemon" || kill -KILL "$daemon"
	done
	rm -rf "$dir"
}
trap take_down EXIT
trap 'exit 130' INT TERM HUP

# Two free neighbours, below the ports that the system hands out.
port=$((20000 + RANDOM % 10000))
while grep -qsE ":($(printf '%04X|%04X' "$port" $((port + 1)))) " /proc/net/tcp /proc/net/tcp6; do
	port=$((port + 2))
done

mkdir "$dir/state" "$dir/spool"
(umask 077 && head -c 128 /dev/urandom >"$dir/munge.key")
cat >"$SLURM_CONF" <<CONF
ClusterName=vernier
SlurmctldHost=${host%%.*}(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$dir/munge.socket
StateSaveLocation=$dir/state
SlurmdSpoolDir=$dir/spool
SlurmctldPidFile=$dir/slurmctld.pid
SlurmdPidFile=$dir/slurmd.pid
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
SlurmdParameters=config_overrides
KillWait=2
NodeName=node NodeHostname=${host%%.*} NodeAddr=127.0.0.1 CPUs=8
PartitionName=main Nodes=node Default=YES State=UP
CONF

# launch starts a daemon out of reach of Ctrl-C. The list is in the order of taking down.
launch() {
	setsid "${as_host[@]}" "$@" </dev/null >"$dir/$1.log" 2>&1 &
	daemons=("$!" "${daemons[@]}")
}

launch munged --foreground --force --socket="$dir/munge.socket" --key-file="$dir/munge.key" \
	--pid-file="$dir/munged.pid" --seed-file="$dir/munged.seed"
within 10 test -S "$dir/munge.socket" || unable "$(tail "$dir"/*.log)"
launch slurmctld -D
launch slurmd -D -N node
within 30 node_is_idle || unable "$(tail "$dir"/*.log)"

"$@"
