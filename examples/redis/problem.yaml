# Redis packs small hashes and sorted sets into flat lists, which save memory and are slower to search.
name: redis
variables:
  hash-max-listpack-entries: {domain: [0, 1024], step: 16, max_step: 256}
  hash-max-listpack-value: {domain: [16, 128], step: 4, unit: B}
  zset-max-listpack-entries: {domain: [0, 1024], step: 16, max_step: 256}
objectives: {memory_kb: minimize}
constraints:
  slowdown: [less_than, 2]             # a look-up may take twice as long as in the smallest keys
evaluator:
  channels:
    set: [redis-cli, -e, -s, redis.sock, config, set, "{name}", "{value}"]
    get: [./get.sh, "{name}"]
  timeout: 20s
budget: 80
