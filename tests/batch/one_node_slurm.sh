#!/bin/bash
# Runs a command beside a one-node Slurm on loopback, and stops the daemons afterwards.
# Needs root, and Debian's slurmctld, slurmd, slurm-client and munge.
#
#   tests/batch/one_node_slurm.sh pytest tests/batch
set -eu
home=$(mktemp -d)
daemons=()
trap 'kill "${daemons[@]}"; wait; rm -rf "$home"' EXIT
chmod 755 "$home"
mkdir "$home/state" "$home/spool"

export SLURM_CONF=$home/slurm.conf WORKBENCH_TEST_SLURM=1
cat > "$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$home/munge.socket
SlurmUser=root
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
MpiDefault=none
NodeName=$(hostname -s) NodeAddr=127.0.0.1 CPUs=4 RealMemory=8192
PartitionName=short Nodes=ALL Default=YES State=UP
END

mungekey --create --keyfile "$home/munge.key"
munged --foreground --key-file "$home/munge.key" --socket "$home/munge.socket" \
    --pid-file "$home/munge.pid" --seed-file "$home/munge.seed" 2> "$home/munge.log" &
daemons+=($!)
sleep 1
slurmctld -D > "$home/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D > "$home/slurmd.log" 2>&1 &
daemons+=($!)

for _ in $(seq 20); do
    if [ "$(sinfo -h -o %t 2> /dev/null)" = idle ]; then
        "$@"
        exit
    fi
    sleep 1
done
tail "$home"/*.log >&2
exit 1
