# The garbage collector's settings for the least CPU time of a Go program, without its peak memory
# passing 38 MB on the way.
name: gogc
variables:
  gogc: {domain: [30, 400], step: 1, log: true, start: 50, unit: "%"}
  limit: {domain: [20, 80], step: 1, start: 32, unit: MiB}
objectives: {cpu_seconds: minimize}
constraints:
  max_rss: [less_than, 38e6]
evaluator:
  prepare: [go, build, -o, workload, .]
  time: [./workload]
  # On one processor, and with the program stopped for each collection, time and peak memory repeat well.
  env: {GOGC: "{gogc}", GOMEMLIMIT: "{limit}MiB", GOMAXPROCS: "1", GODEBUG: gcstoptheworld=1}
  repeats: 1
  timeout: 2m
budget: 50
