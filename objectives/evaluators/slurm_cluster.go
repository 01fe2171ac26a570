package evaluators

import (
	"cmp"
	"context"
	"errors"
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

// toolPatience bounds one call of sbatch, squeue or scancel.
const toolPatience = time.Minute

// cluster is one evaluator's dealings with Slurm. All of its jobs bear one name, and keep their
// files in a hidden folder of that name beside the problem file, which the nodes share.
type cluster struct {
	dir, name, folder string
	options           []string
	log               *logger
	// submitting sends the controller one job at a time.
	submitting sync.Mutex
	queue
	// dismissWatchdog is nil if there is none.
	dismissWatchdog func()
}

// joinCluster takes over from every earlier evaluator whose name began with the prefix.
func joinCluster(def *objectives.Definition, prefix string, log *logger) (*cluster, error) {
	for _, tool := range []string{"sbatch", "squeue", "scancel"} {
		if _, err := exec.LookPath(tool); err != nil {
			return nil, fmt.Errorf("the evaluator asks for Slurm, but %s is not on the PATH: run Vernier where you submit jobs, or take `slurm` out to measure on this machine", tool)
		}
	}
	c := &cluster{dir: def.Dir, name: fmt.Sprintf("%s%06x", prefix, rand.N(1<<24)), options: sbatchOptions(def.Evaluator.Slurm), log: log}
	c.folder, c.opened = filepath.Join(def.Dir, "."+c.name), time.Now()
	if _, err := c.call(slices.Concat([]string{"sbatch"}, c.options, []string{"--test-only", "--wrap=true"})...); err != nil {
		return nil, fmt.Errorf("a trial job was not accepted (%w): check the options under `slurm`, and that sinfo reaches the cluster", err)
	}
	if err := c.cancelOrphans(prefix); err != nil {
		return nil, fmt.Errorf("cannot make sure that no job of this run is left (%w): try again when squeue answers", err)
	}
	err := os.Mkdir(c.folder, 0o700)
	if err == nil {
		err = os.WriteFile(filepath.Join(c.folder, "job.sh"), []byte(jobScript), 0o600)
	}
	if err != nil {
		os.RemoveAll(c.folder)
		return nil, fmt.Errorf("jobs keep their files beside the problem file (%w): put it in a folder that you and the nodes can write to", err)
	}
	c.dismissWatchdog = runOnDeath(c.cancelAll())
	return c, nil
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

func (c *cluster) cancelAll() []string { return []string{"scancel", ownJobs(), "--name=" + c.name} }

// cancelOrphans is for the jobs that no watchdog has cancelled, as after a power cut.
func (c *cluster) cancelOrphans(prefix string) error {
	lines, err := c.call("squeue", "--noheader", "--all", ownJobs(), "--states=PENDING,CONFIGURING,RUNNING,SUSPENDED", "--format=%i %j")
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
		if _, err := c.call(append([]string{"scancel"}, orphans...)...); err != nil {
			return err
		}
		c.log.print("cancelled the jobs that this run had left behind: " + strings.Join(orphans, ", "))
	}
	entries, _ := os.ReadDir(c.dir)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), "."+prefix) {
			os.RemoveAll(filepath.Join(c.dir, entry.Name()))
		}
	}
	return nil
}

// submit returns the job's ID. A submission that has begun is seen through, or nobody would know
// what to cancel.
func (c *cluster) submit(ctx context.Context, files string, argv []string) (string, error) {
	c.submitting.Lock()
	defer c.submitting.Unlock()
	if ctx.Err() != nil {
		return "", context.Cause(ctx)
	}
	// The script keeps the output itself: Slurm reads patterns into a path, and sites add banners.
	lines, err := c.call(slices.Concat([]string{"sbatch"}, c.options, []string{
		"--parsable", "--no-requeue", "--job-name=" + c.name, "--output=/dev/null", "--error=/dev/null",
		filepath.Join(c.folder, "job.sh"), files,
	}, argv)...)
	if err != nil {
		return "", fmt.Errorf("the job was not accepted: %w", err)
	}
	for _, line := range slices.Backward(lines) {
		id, _, _ := strings.Cut(line, ";")
		if _, err := strconv.ParseUint(id, 10, 64); err == nil {
			return id, nil
		}
	}
	return "", fmt.Errorf("sbatch named no job, but said %q", clip(strings.Join(lines, " "), maxReason))
}

func (c *cluster) cancel(id string) {
	if _, err := c.call("scancel", id); err != nil {
		c.log.print(fmt.Sprintf("job %s may still be running (%v)", id, err))
	}
}

// leave cancels by name as well, for a job that Slurm took although sbatch failed.
func (c *cluster) leave() {
	if _, err := c.call(c.cancelAll()...); err != nil {
		c.log.print(fmt.Sprintf("jobs may be left (%v): run `%s`", err, strings.Join(c.cancelAll(), " ")))
	}
	if c.dismissWatchdog != nil {
		c.dismissWatchdog()
		c.dismissWatchdog = nil
	}
	os.RemoveAll(c.folder)
}

// call runs one of Slurm's tools in the problem's folder, and returns its lines of output.
func (c *cluster) call(argv ...string) (lines []string, _ error) {
	var complaints []string
	errorLog := &logger{sink: func(line string) { complaints = append(complaints, line) }}
	p, err := start(argv, nil, c.dir, errorLog, func(line string) { lines = append(lines, strings.TrimSpace(line)) })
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
