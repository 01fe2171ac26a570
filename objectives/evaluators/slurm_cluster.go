package evaluators

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/vernier/vernier/objectives"
)

// cluster is one evaluator's dealings with Slurm. All of its jobs bear one name, and keep their
// files in a hidden folder of that name beside the problem file, which the nodes share.
type cluster struct {
	dir, name, folder string
	options           []string
	log               *logger
	// submitting sends the controller one job at a time.
	submitting sync.Mutex
	queue
	// watchdogs holds, for each of Slurm's clusters that may have jobs, what dismisses its watchdog, or
	// nil if there is none. Once jobs are under way, submitting guards it.
	watchdogs map[string]func()
}

// joinCluster takes over from every earlier evaluator whose name began with the prefix.
func joinCluster(def *objectives.Definition, prefix string, log *logger) (*cluster, error) {
	for _, tool := range []string{"sbatch", "squeue", "scancel"} {
		if _, err := exec.LookPath(tool); err != nil {
			return nil, fmt.Errorf("the evaluator asks for Slurm, but %s is not on the PATH: run Vernier where you submit jobs, or take `slurm` out to measure on this machine", tool)
		}
	}
	c := &cluster{dir: def.Dir, name: fmt.Sprintf("%s%06x", prefix, rand.N(1<<24)), options: sbatchOptions(def.Evaluator.Slurm), log: log}
	c.folder, c.watchdogs = filepath.Join(def.Dir, "."+c.name), map[string]func(){}
	c.opened, c.listings = time.Now(), map[string]*listing{}
	if _, err := c.call(slices.Concat([]string{"sbatch"}, c.options, []string{"--test-only", "--wrap=true"})...); err != nil {
		return nil, fmt.Errorf("a trial job was not accepted (%w): check the options under `slurm`, and that sinfo reaches the cluster", err)
	}
	for _, name := range chosenClusters() {
		if err := c.cancelOrphans(name, prefix); err != nil {
			return nil, fmt.Errorf("cannot make sure that no job of this run is left (%w): try again when squeue answers", err)
		}
	}
	removeFolders(def.Dir, "."+prefix)
	err := os.Mkdir(c.folder, 0o700)
	if err == nil {
		err = os.WriteFile(filepath.Join(c.folder, "job.sh"), []byte(jobScript), 0o600)
	}
	if err != nil {
		os.RemoveAll(c.folder)
		return nil, fmt.Errorf("jobs keep their files beside the problem file (%w): put it in a folder that you and the nodes can write to", err)
	}
	for _, name := range chosenClusters() {
		c.guard(name)
	}
	return c, nil
}

// guard starts the watchdog of a cluster, unless it has one.
func (c *cluster) guard(name string) {
	if _, known := c.watchdogs[name]; !known {
		c.watchdogs[name] = runOnDeath(unfiltered(c.cancelAll(name)))
	}
}

func sbatchOptions(options map[string]string) (args []string) {
	for _, name := range slices.Sorted(maps.Keys(options)) {
		switch value := options[name]; strings.ToLower(value) {
		case "true":
			args = append(args, "--"+name)
		case "false":
		default:
			args = append(args, "--"+name+"="+value)
		}
	}
	return args
}

func ownJobs() string { return "--user=" + strconv.Itoa(os.Getuid()) }

func (c *cluster) cancelAll(cluster string) []string {
	return on(cluster, "scancel", ownJobs(), "--name="+c.name)
}

// cancelOrphans is for the jobs that no watchdog has cancelled, as after a power cut.
func (c *cluster) cancelOrphans(cluster, prefix string) error {
	lines, err := c.call(on(cluster, "squeue", "--noheader", "--all", ownJobs(), "--states=PENDING,CONFIGURING,RUNNING,SUSPENDED", "--format=%i %j")...)
	if err != nil {
		return err
	}
	var orphans []string
	for _, line := range lines {
		if id, name, _ := strings.Cut(line, " "); strings.HasPrefix(name, prefix) {
			orphans = append(orphans, id)
		}
	}
	if orphans != nil {
		if _, err := c.call(on(cluster, "scancel", orphans...)...); err != nil {
			return err
		}
		c.log.print("cancelled the jobs that this run had left behind: " + strings.Join(orphans, ", "))
	}
	return nil
}

func removeFolders(dir, prefix string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), prefix) {
			os.RemoveAll(filepath.Join(dir, entry.Name()))
		}
	}
}

// submit returns the job's ID. A submission that has begun is seen through, or nobody would know
// what to cancel.
func (c *cluster) submit(ctx context.Context, files string, argv []string) (jobID, error) {
	c.submitting.Lock()
	defer c.submitting.Unlock()
	if ctx.Err() != nil {
		return jobID{}, context.Cause(ctx)
	}
	// The script keeps the output itself: Slurm reads patterns into a path, and sites add banners.
	lines, err := c.call(slices.Concat([]string{"sbatch"}, c.options, []string{
		"--parsable", "--no-requeue", "--job-name=" + c.name, "--output=/dev/null", "--error=/dev/null",
		filepath.Join(c.folder, "job.sh"), files,
	}, argv)...)
	if err != nil {
		return jobID{}, fmt.Errorf("the job was not accepted: %w", err)
	}
	for _, line := range slices.Backward(lines) {
		number, cluster, _ := strings.Cut(line, ";")
		if _, err := strconv.ParseUint(number, 10, 64); err == nil {
			c.guard(cluster)
			return jobID{number, cluster}, nil
		}
	}
	return jobID{}, fmt.Errorf("sbatch named no job, but said %q", clip(strings.Join(lines, " "), maxReason))
}

func (c *cluster) cancel(id jobID) {
	if _, err := c.call(on(id.cluster, "scancel", id.number)...); err != nil {
		c.log.print(fmt.Sprintf("job %s may still be running (%v)", id, err))
	}
}

// leave cancels by name as well, for a job that Slurm took although sbatch failed.
func (c *cluster) leave() {
	for name, dismiss := range c.watchdogs {
		if _, err := c.call(c.cancelAll(name)...); err != nil {
			c.log.print(fmt.Sprintf("jobs may be left (%v): run `%s`", err, strings.Join(unfiltered(c.cancelAll(name)), " ")))
		}
		if dismiss != nil {
			dismiss()
		}
	}
	clear(c.watchdogs)
	os.RemoveAll(c.folder)
}
