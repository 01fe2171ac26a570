# xz's size against its time: the whole trade-off, from the quickest settings to the smallest file.
name: xz-size-and-time
variables:                                        # the start is xz's default preset, -6
  lc: {domain: [0, 4], step: 1, start: 3}
  lp: {domain: [0, 4], step: 1, start: 0}
  nice: {domain: [4, 273], step: 1, log: true, start: 64, unit: B}
  dict: {values: [4, 16, 64, 256, 1024, 8192], start: 8192, unit: KiB}
  mf: {values: [hc3, hc4, bt2, bt3, bt4], start: bt4}
  mode: {values: [fast, normal], start: normal}
rules: ["lc + lp <= 4"]
constants: {file: /usr/lib/locale/C.utf8/LC_CTYPE}
objectives: {output_bytes: minimize, cpu_seconds: minimize}
noise: {output_bytes: 0}                          # that of the time is found from the readings
evaluator:
  time: [xz, -T1, "--lzma2=lc={lc},lp={lp},nice={nice},dict={dict}KiB,mf={mf},mode={mode}", -c, "{file}"]
  timeout: 60s
budget: 60
