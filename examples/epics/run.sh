#!/usr/bin/env bash
# Starts the beamline's IOC on loopback, tunes it, and stops the IOC. Flags go to `vernier run`.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)

export EPICS_CA_AUTO_ADDR_LIST=NO EPICS_CA_ADDR_LIST=127.0.0.1:${PORT:-5164}
unset EPICS_CA_NAME_SERVERS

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
	trap '' INT
	exec "$here/ioc.sh" >/dev/null 2>&1
)
"$vernier" run "$here/problem.yaml" "$@"
