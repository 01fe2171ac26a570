variables:
  temperature: {domain: [100, 250], unit: C}
objectives: {yield: maximize}
