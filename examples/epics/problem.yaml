name: soft-beamline
variables:
  DEMO:Q1:SP: {domain: [-0.5, 2.5], max_step: 0.3, readback: "DEMO:Q1:RBV"}
  DEMO:Q2:SP: {domain: [-2, 1], max_step: 0.3, readback: "DEMO:Q2:RBV"}
  DEMO:STEER:SP: {domain: [-1, 1.5], max_step: 0.3, readback: "DEMO:STEER:RBV"}
objectives: {"DEMO:TRANSMISSION": maximize}
constraints: {"DEMO:LOSS": [less_than, 0.5]}
ready: {"DEMO:BEAM": [greater_than, 0.5]}
evaluator:
  epics: {}
budget: 100
