package evaluators

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// jobScript runs one reading on a node. Its files say that it has started and how it has ended, so
// the controller need not be asked. The settings are its arguments, and no shell reads them.
const jobScript = `#!/bin/sh
files=$1
shift
: >"$files.started"
(exec "$@") <"$files.in" >"$files.out" 2>"$files.err"
status=$?
echo "$status" >"$files.status"
exit "$status"
`

// fileDelay is how long a network file system may take to show what a node has written.
const fileDelay = 70 * time.Second

// NewSlurm builds an evaluator that runs each reading of the command as a batch job. It has Slurm
// check the options, and cancels the jobs that an earlier evaluator with the same run name has left.
func NewSlurm(def *objectives.Definition, run string, log func(line string)) (objectives.Evaluator, error) {
	untimed := *def
	untimed.Evaluator.Timeout = 0 // A job's clock starts when it leaves the queue.
	built, err := New(&untimed, log)
	if err != nil {
		return nil, err
	}
	lines := &logger{sink: log}
	cluster, err := joinCluster(def, "vernier-"+run+"-", lines)
	if err != nil {
		return nil, err
	}
	built.(*evaluator).source = &batch{def: def, log: lines, cluster: cluster}
	return built, nil
}

// batch runs one job per reading. Readings may overlap.
type batch struct {
	def     *objectives.Definition
	log     *logger
	cluster *cluster
	jobs    atomic.Int64
}

// batchJob is a job that was submitted. The paths of its files are files and an extension.
type batchJob struct {
	id                 jobID
	files              string
	submitted, started time.Time
	// ended is when Slurm was first seen to be done with it.
	ended time.Time
}

func (b *batch) read(ctx context.Context, x engine.Point) objectives.Result {
	job := &batchJob{files: filepath.Join(b.cluster.folder, strconv.FormatInt(b.jobs.Add(1), 10))}
	defer job.removeFiles()
	if err := b.submit(ctx, job, x); err != nil {
		return failure(err)
	}
	err := b.await(ctx, job)
	output, lastError := &transcript{log: b.log}, ""
	job.eachLine(".out", maxLine, output.add)
	job.eachLine(".err", maxLogLine, func(line string) {
		lastError = clip(line, maxReason)
		b.log.print(line)
	})
	if err == nil && output.last == "" {
		err = errors.New("the program printed no readings")
	}
	result := output.result(b.def, x)
	if err == nil {
		return result
	}
	result.Failure = fmt.Sprintf("job %s: %v", job.id, err)
	fields, _ := decodeReply(b.def, output.last)
	if said := cmp.Or(words(fields, "error"), lastError); said != "" {
		result.Failure = quote(said, result.Failure)
	}
	return result
}

func (b *batch) close() { b.cluster.leave() }

func (b *batch) submit(ctx context.Context, job *batchJob, x engine.Point) error {
	input, err := request(b.def, x)
	if err != nil {
		return err
	}
	if err := os.WriteFile(job.files+".in", input, 0o600); err != nil {
		return fmt.Errorf("cannot write the job's settings: %w", err)
	}
	program := b.def.ProgramAt(b.def.Evaluator.Command, x)
	if program.Env != nil {
		program.Argv = slices.Concat([]string{"env"}, program.Env, program.Argv)
	}
	job.id, err = b.cluster.submit(ctx, job.files, program.Argv)
	job.submitted = time.Now()
	return err
}

// await returns nil once the job has succeeded, and else why it has not.
func (b *batch) await(ctx context.Context, job *batchJob) error {
	for {
		select {
		case <-ctx.Done():
			b.cluster.cancel(job.id)
			return context.Cause(ctx)
		case <-time.After(min(50*time.Millisecond+time.Since(job.submitted)/50, 2*time.Second)):
		}
		if over, err := job.outcome(b.cluster.state(job)); over {
			return err
		}
		if limit := b.def.Evaluator.Timeout; limit > 0 && job.ended.IsZero() && job.runningFor() > limit {
			b.cluster.cancel(job.id)
			return fmt.Errorf("timed out after %s", limit)
		}
	}
}

func (j *batchJob) runningFor() time.Duration {
	if j.started.IsZero() {
		if _, err := os.Stat(j.files + ".started"); err != nil {
			return 0
		}
		j.started = time.Now()
	}
	return time.Since(j.started)
}

// outcome weighs the job's files against what Slurm last said of it. A program that a signal has
// ended waits for Slurm's word, since the signal may be Slurm's.
func (j *batchJob) outcome(state jobState) (over bool, err error) {
	text, _ := os.ReadFile(j.files + ".status")
	status, unreadable := strconv.Atoi(strings.TrimSpace(string(text)))
	exited := unreadable == nil
	if state.over() && j.ended.IsZero() {
		j.ended = time.Now()
	}
	switch {
	case exited && status == 0:
		return true, nil
	case state.killed():
		return true, fmt.Errorf("ended by Slurm as %s", state)
	case exited && (status < 128 || state.over()):
		return true, fmt.Errorf("exit status %d", status)
	case !state.over() || time.Since(j.ended) <= fileDelay:
		return false, nil
	case state.name == "FAILED" && j.runningFor() == 0:
		return true, fmt.Errorf("ended by Slurm as %s; check that the nodes can write to the problem's folder", state)
	case state.name == "FAILED":
		return true, fmt.Errorf("ended by Slurm as %s", state)
	}
	return true, errors.New("it left the queue without a result; check that the nodes can write to the problem's folder")
}

func (j *batchJob) eachLine(extension string, limit int, handle func(line string)) {
	if file, err := os.Open(j.files + extension); err == nil {
		defer file.Close()
		eachLine(file, limit, handle)
	}
}

func (j *batchJob) removeFiles() {
	for _, extension := range []string{".in", ".started", ".out", ".err", ".status"} {
		os.Remove(j.files + extension)
	}
}
