#!/bin/sh
# Stands in for the laboratory: copies a sheet from standard input, with its cycles filled in.
# The formula is made up. Its best is 1000 cycles, at ec 30, dmc 45, emc 25, salt 1.2 and 2% of fec.
LC_ALL=C awk -F, -v OFS=, '
NR > 1 {
  ec = $2; dmc = $3; salt = $5; additive = $6; dose = $7
  blend = exp(-((ec - 30) / 25) ^ 2 - ((dmc - 45) / 50) ^ 2 - ((salt - 1.2) / 0.8) ^ 2)
  film = additive == "none" ? 0 : (additive == "fec" ? 0.3 : 0.2) * dose / 2 * exp(1 - dose / 2)
  $8 = sprintf("%.0f", 1000 * blend * (0.7 + film))
}
{ print }'
