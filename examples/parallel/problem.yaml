# vernier run examples/parallel/problem.yaml --parallel 8
name: slow-simulation
variables:
  a: [-5, 10]
  b: [0, 15]
objectives: {cost: minimize}
evaluator:
  command: [./simulate.sh, "{a}", "{b}"]
  # slurm: {time: 5}      # with this line, each measurement is a job
budget: 80
