#!/usr/bin/env bash
# Starts the beamline's IOC on loopback, tunes it, and stops the IOC. Flags go to `vernier run`.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)

# EPICS programs broadcast unless told not to. The port keeps the example apart from this machine's own IOCs.
export EPICS_CA_AUTO_ADDR_LIST=NO EPICS_CA_ADDR_LIST=127.0.0.1 EPICS_CAS_INTF_ADDR_LIST=127.0.0.1
export EPICS_CAS_AUTO_BEACON_ADDR_LIST=NO EPICS_CAS_BEACON_ADDR_LIST=127.0.0.1
export EPICS_CA_SERVER_PORT=${PORT:-5164}
unset EPICS_CA_NAME_SERVERS EPICS_CAS_SERVER_PORT

if ! command -v softIoc >/dev/null; then
	echo "softIoc is not on the PATH. Install EPICS base: $here/README.md says how." >&2
	exit 2
fi
vernier=${VERNIER:-vernier}
if ! command -v "$vernier" >/dev/null; then
	echo "$vernier is not on the PATH: install it, or set VERNIER to its path" >&2
	exit 2
fi

# The IOC's shell reads this pipe, and so ends with this script, however that ends.
exec 3> >(
	cd "$here"
	trap '' INT
	exec softIoc -m M=DEMO:Q1,START=0.5 -d magnet.db -m M=DEMO:Q2,START=-0.3 -d magnet.db \
		-m M=DEMO:STEER,START=0 -d magnet.db -d beamline.db >/dev/null 2>&1
)
"$vernier" run "$here/problem.yaml" "$@"
