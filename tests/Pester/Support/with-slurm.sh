#!/usr/bin/env bash
# Runs a command beside a one-node Slurm of its own. Start it as root inside `unshare -n`.
set -euo pipefail
state=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null; wait; rm -rf "$state"' EXIT
chmod 755 "$state"

# Slurm's address look-up fails on an interface that has only 127.0.0.1.
ip link set lo up
ip address add 127.0.0.2/8 dev lo

mungekey --create --keyfile "$state/munge.key"
munged --foreground --force --key-file "$state/munge.key" --socket "$state/munge.socket" --pid-file "$state/munge.pid" --seed-file "$state/munge.seed" 2>"$state/munge.log" &
export SLURM_CONF=$state/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
MpiDefault=none
MaxArraySize=2
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/controller.pid
SlurmdPidFile=$state/node.pid
SlurmdParameters=config_overrides
NodeName=node NodeAddr=127.0.0.1 CPUs=2 RealMemory=8192
PartitionName=short Nodes=node Default=YES State=UP
CONF
until [ -S "$state/munge.socket" ] || [ $SECONDS -gt 20 ]; do sleep 0.1; done
slurmctld -D >"$state/controller.log" 2>&1 &
slurmd -D -N node >"$state/node.log" 2>&1 &
until [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ]; do
    [ $SECONDS -lt 60 ] || { tail "$state"/*.log >&2; exit 1; }
    sleep 0.3
done

"$@"
