package problemfile

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

var optionName = regexp.MustCompile(`^[a-z][a-z0-9-]+$`)

// reservedOptions are those of sbatch that Vernier sets, or that would keep it from following a job.
var reservedOptions = []string{
	"array", "chdir", "clusters", "error", "help", "input", "job-name", "no-requeue", "output", "parsable",
	"quiet", "requeue", "test-only", "usage", "version", "wait", "wrap",
}

// slurm reads the job options of an evaluator section. The result is nil if jobs are not wanted.
// A bare `slurm:` wants them, so that a simulation never runs on a login node by mistake.
func (r *reader) slurm(evaluator *yaml.Node, fields map[string]*yaml.Node) map[string]string {
	n := cmp.Or(fields["slurm"], yamldoc.Bare(evaluator, "slurm"))
	if n == nil || n.Value == "false" {
		return nil
	}
	if fields["command"] == nil {
		r.Fail(n, "slurm runs one job for each measurement: put `command: [PROGRAM]` beside it")
	}
	options := map[string]string{}
	if n.Value == "true" {
		return options
	}
	for _, e := range r.Entries(n, "slurm") {
		name := strings.ReplaceAll(strings.TrimPrefix(e.Name, "--"), "_", "-")
		_, repeated := options[name]
		switch {
		case !optionName.MatchString(name):
			r.Fail(e.Key, "%s is no long option of sbatch: write them as in {partition: short, cpus-per-task: 4}", yamldoc.Describe(e.Key))
		// sbatch takes the beginning of an option's name for the option.
		case slices.ContainsFunc(reservedOptions, func(reserved string) bool { return strings.HasPrefix(reserved, name) }):
			r.Fail(e.Key, "the slurm option %s would keep Vernier from following its jobs: take it out", name)
		case repeated:
			r.Fail(e.Key, "the slurm option %s is there twice: keep one", name)
		case e.Value.Kind != yaml.ScalarNode || yamldoc.IsNull(e.Value) || strings.ContainsRune(e.Value.Value, 0):
			r.Fail(e.Key, "the slurm option %s is %s: give one value, or true if it takes none", name, yamldoc.Describe(e.Value))
		default:
			options[name] = e.Value.Value
		}
	}
	return options
}
