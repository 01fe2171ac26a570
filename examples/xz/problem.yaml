# xz's LZMA2 settings for the smallest file. xz refuses lc + lp > 4: those measurements fail, and
# the search steers away from them.
name: xz
variables:                                        # the start is xz's default preset, -6
  lc: {domain: [0, 4], step: 1, start: 3}         # literal context bits
  lp: {domain: [0, 4], step: 1, start: 0}         # literal position bits
  pb: {domain: [0, 4], step: 1, start: 2}         # position bits
  nice: {domain: [4, 273], step: 1, log: true, start: 64, unit: B}
  dict: {values: [4, 16, 64, 256, 1024, 8192], start: 8192, unit: KiB}
  mf: {values: [hc3, hc4, bt2, bt3, bt4], start: bt4}
  mode: {values: [fast, normal], start: normal}
constants: {file: /usr/lib/locale/C.utf8/LC_CTYPE}
objectives: {output_bytes: minimize}
noise: {output_bytes: 0}
evaluator:
  time: [xz, -T1, "--lzma2=lc={lc},lp={lp},pb={pb},nice={nice},dict={dict}KiB,mf={mf},mode={mode}", -c, "{file}"]
  timeout: 60s
budget: 100
