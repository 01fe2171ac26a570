#!/bin/sh
# Starts or stops a throwaway Redis, which listens only on a socket in this folder and saves nothing.
set -eu
cd "$(dirname "$0")"

answers() { [ "$(redis-cli -s redis.sock ping 2>/dev/null)" = PONG ]; }

case "${1-}" in
start)
	if answers; then
		echo "The server is running already." >&2
		exit 1
	fi
	redis-server --port 0 --unixsocket redis.sock --unixsocketperm 700 --save '' \
		--daemonize yes --pidfile redis.pid >/dev/null
	for _ in 1 2 3 4 5 6 7 8 9 10; do
		answers && exit 0
		sleep 1
	done
	echo "The server did not start: run redis-server --port 0 --unixsocket redis.sock here to see why." >&2
	exit 1
	;;
stop)
	redis-cli -s redis.sock shutdown nosave
	;;
*)
	echo "usage: $0 start|stop" >&2
	exit 2
	;;
esac
