# A battery electrolyte: three solvents that add up to 100%, a salt, and perhaps an additive.
name: electrolyte

variables:
  ec: {domain: [10, 60], step: 1, unit: "%"}
  dmc: {domain: [0, 90], step: 1, unit: "%"}
  emc: {domain: [0, 90], step: 1, unit: "%"}
  salt: {domain: [0.5, 2], step: 0.05, unit: mol/l}
  additive: {values: [none, vc, fec]}
  dose: {domain: [0.5, 5], step: 0.5, unit: "%", when: "additive != 'none'"}

rules:
  - ec + dmc + emc == 100
  - salt <= 0.8 + ec / 40   # more would not dissolve

objectives: {cycles: maximize}
budget: 40
