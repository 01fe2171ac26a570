#!/bin/sh
# Prints one channel: a reading of the workload, or else a setting of the server.
set -eu
case "$1" in
memory_kb | slowdown) exec redis-cli -e -s redis.sock --eval workload.lua , "$1" ;;
*) exec redis-cli -e -s redis.sock config get "$1" ;;
esac
