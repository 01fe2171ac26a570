# The garbage collector's settings for the fastest run of a Go program, without its peak memory
# passing 36 MiB on the way.
name: gogc
variables:
  GOGC: {domain: [30, 400], step: 1, log: true, start: 50, unit: "%"}
  GOMEMLIMIT: {domain: [20, 80], step: 1, start: 32, unit: MiB}
objectives: {cpu_ms: minimize}
constraints:
  peak_mib: [less_than, 36]
observables: [wall_ms]
evaluator:
  stream: [go, run, .]
  timeout: 2m                     # the first reading includes compiling
budget: 60
