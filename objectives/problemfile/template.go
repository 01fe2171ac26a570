package problemfile

import (
	"runtime"
	"strings"
)

// Template is a commented problem file that runs as it is on this operating system.
func Template() []byte { return template(runtime.GOOS) }

func template(goos string) []byte {
	command := awkOven
	if goos == "windows" {
		command = powerShellOven
	}
	return []byte(strings.Replace(templateText, "COMMAND\n", command, 1))
}

const templateText = `# A Vernier problem. It runs as it is, on a make-believe oven; edit it to describe your machine.
#   vernier check FILE    says how the file is understood, and measures nothing
#   vernier run FILE      tunes
name: oven

# The knobs. A safe run begins at the start, so give settings that you know to be safe.
variables:
  heater: {domain: [0, 10], start: 3, max_step: 2, unit: kW}  # max_step: the largest single move
  fan: {domain: [0, 100], start: 60, unit: "%"}
  # rate: {domain: [1e-6, 1e-1], log: true, start: 1e-3}      # searched by ratio
  # passes: {domain: [2, 15], step: 1, start: 4}              # a grid
  # mode: {values: [fast, normal], start: normal}             # a list of choices

# Sent with every setting, and never changed.
constants: {ambient: 20}

# The one reading to minimize or maximize.
objectives: {yield: maximize}

# Limits on readings: [less_than, X], [greater_than, X] or [bounds, LOW, HIGH].
constraints:
  temperature: [less_than, 180]

# With constraints, Vernier measures only where it predicts that they hold. A prediction can be
# wrong, so keep the machine's own interlocks. false lets the search cross the limits.
safe: true

# observables: [humidity]            # more readings to record and show
# noise: {yield: 0.5}                # standard deviation of one reading, if you know it

# How to measure. The program starts in this file's folder. It gets the settings as JSON on standard
# input and in place of each {name}, and its last line of output is a JSON object of readings.
# Yours might be: command: [./measure.sh, "{heater}", "{fan}"]
evaluator:
COMMAND
  timeout: 30s                       # for one reading; without it, Vernier waits
  # repeats: 3                       # readings averaged per measurement
  # In place of command:
  # stream: [python3, measure.py]    # one process for the run: a JSON line in, a JSON line out
  # manual: true                     # you set the knobs and type the readings

budget: 60                           # measurements
# method: auto                       # vernier list shows the methods
# settings: {oracle: coordinate}     # and their settings
`

const awkOven = `  command:
    - env
    - LC_ALL=C
    - awk
    - |
      BEGIN {
        heater = {heater}; fan = {fan}
        yield = 95 * exp(-((heater - 7) / 5) ^ 2 - ((fan - 35) / 60) ^ 2)
        temperature = {ambient} + 30 * heater / (1 + fan / 200)
        printf "{\"yield\": %.4f, \"temperature\": %.4f}\n", yield, temperature
      }
`

const powerShellOven = `  command:
    - powershell
    - -NoProfile
    - -NonInteractive
    - -Command
    - >-
      $heater = {heater}; $fan = {fan};
      $yield = 95 * [math]::Exp(-[math]::Pow(($heater - 7) / 5, 2) - [math]::Pow(($fan - 35) / 60, 2));
      $temperature = {ambient} + 30 * $heater / (1 + $fan / 200);
      @{ yield = $yield; temperature = $temperature } | ConvertTo-Json -Compress
`
