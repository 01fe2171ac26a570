package evaluators

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/vernier/vernier/objectives"
)

// toolPatience bounds one call of sbatch, squeue or scancel.
const toolPatience = time.Minute

// jobID names a job. Numbers repeat from one cluster to the next, and cluster is empty for the default one.
type jobID struct{ number, cluster string }

func (id jobID) String() string {
	if id.cluster == "" {
		return id.number
	}
	return id.number + " on " + id.cluster
}

// on is a call of squeue or scancel for one cluster.
func on(cluster, tool string, args ...string) []string {
	if cluster != "" {
		args = append([]string{"--clusters=" + cluster}, args...)
	}
	return append([]string{tool}, args...)
}

// chosenClusters lists those to which the environment has sbatch send jobs.
func chosenClusters() []string {
	return strings.Split(cmp.Or(os.Getenv("SLURM_CLUSTERS"), os.Getenv("SBATCH_CLUSTERS")), ",")
}

// unfiltered has a tool run without the environment's defaults that would keep Vernier from following
// its jobs. Those of squeue and scancel are filters, which hide jobs without a word.
func unfiltered(argv []string) []string {
	env := []string{"env"}
	for _, variable := range os.Environ() {
		name, _, _ := strings.Cut(variable, "=")
		filters := argv[0] != "sbatch" && strings.HasPrefix(name, strings.ToUpper(argv[0])+"_")
		if filters || name == "SBATCH_WAIT" || name == "SBATCH_ARRAY_INX" {
			env = append(env, "-u", name)
		}
	}
	if len(env) == 1 {
		return argv
	}
	return append(env, argv...)
}

// call runs one of Slurm's tools in the problem's folder, and returns its lines of output.
func (c *cluster) call(argv ...string) (lines []string, _ error) {
	var complaints []string
	errorLog := &logger{sink: func(line string) { complaints = append(complaints, line) }}
	p, err := start(objectives.Program{Argv: unfiltered(argv), Dir: c.dir}, errorLog, func(line string) { lines = append(lines, strings.TrimSpace(line)) })
	if err != nil {
		return nil, err
	}
	p.stdin.w.Close()
	select {
	case <-p.exited:
		p.stop()
	case <-time.After(toolPatience):
		p.stop()
		return nil, fmt.Errorf("%s did not answer within %s", argv[0], toolPatience)
	}
	if failure := p.exitFailure(); failure != "" {
		return nil, errors.New(cmp.Or(clip(strings.Join(complaints, "; "), maxLogLine), argv[0]+": "+failure))
	}
	return lines, nil
}
