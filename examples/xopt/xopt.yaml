# In this folder:
#   vernier run xopt.yaml --stream "python3 bridge.py model.evaluate" --start q1=0 --start q2=0
max_evaluations: 60
evaluator:
  function: model.evaluate
generator:
  name: expected_improvement
  max_travel_distances: [0.1, 0.1]
vocs:
  variables:
    q1: [-2, 2]
    q2: [-2, 2]
  objectives: {size: MINIMIZE}
  constraints:
    loss: [LESS_THAN, 0.5]
