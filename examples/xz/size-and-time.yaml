# xz's size against its time: the whole trade-off, from the quickest settings to the smallest file.
name: xz-size-and-time
variables:                                        # the start is xz's default preset, -6
  lc: {domain: [0, 2], step: 1, start: 2}         # but for lc, so that lc + lp stays within 4
  lp: {domain: [0, 2], step: 1, start: 0}
  nice: {domain: [4, 273], step: 1, log: true, start: 64, unit: B}
  dict: {values: [4, 16, 64, 256, 1024, 8192], start: 8192, unit: KiB}
  mf: {values: [hc3, hc4, bt2, bt3, bt4], start: bt4}
  mode: {values: [fast, normal], start: normal}
objectives: {bytes: minimize, seconds: minimize}
noise: {bytes: 0}                                 # that of the time is found from the readings
evaluator:
  command: [bash, size-and-time.sh, "lc={lc},lp={lp},nice={nice},dict={dict}KiB,mf={mf},mode={mode}"]
  timeout: 60s
budget: 60
