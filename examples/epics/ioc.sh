#!/usr/bin/env bash
# Runs the beamline's IOC on loopback, until its input ends or you type exit.
set -euo pipefail
cd "$(dirname "$0")"

# EPICS programs broadcast unless told not to. The port keeps the example apart from this machine's own IOCs.
export EPICS_CA_AUTO_ADDR_LIST=NO EPICS_CA_ADDR_LIST=127.0.0.1 EPICS_CAS_INTF_ADDR_LIST=127.0.0.1
export EPICS_CAS_AUTO_BEACON_ADDR_LIST=NO EPICS_CAS_BEACON_ADDR_LIST=127.0.0.1
export EPICS_CA_SERVER_PORT=${PORT:-5164}
unset EPICS_CA_NAME_SERVERS EPICS_CAS_SERVER_PORT

if ! command -v softIoc >/dev/null; then
	echo "softIoc is not on the PATH. Install EPICS base: $PWD/README.md says how." >&2
	exit 2
fi
exec softIoc -m M=DEMO:Q1,START=0.5 -d magnet.db -m M=DEMO:Q2,START=-0.3 -d magnet.db \
	-m M=DEMO:STEER,START=0 -d magnet.db -d beamline.db
