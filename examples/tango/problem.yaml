# TangoTest draws a new sine wave of amplitude `ampli` every 2 s. Make its peak as high as the limit allows.
name: tango
variables:
  ampli: {domain: [0, 5], start: 1, max_step: 1}
objectives: {wave: maximize}
constraints: {wave: [less_than, 3]}
evaluator:
  stream: [./bridge.py, "tango://127.0.0.1:10123/sys/tg_test/1#dbase=no", "2.5", wave]
  timeout: 30s
budget: 15
