package evaluators

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"
)

// The controller is asked about all jobs at once, and less often as the run grows old.
const (
	shortestPoll = 2 * time.Second
	longestPoll  = 30 * time.Second
)

// queue is the controllers' last word on the evaluator's jobs.
type queue struct {
	mutex  sync.Mutex
	opened time.Time
	// listings is by cluster.
	listings map[string]*listing
	// told holds the notes that the log has had.
	told []string
}

// listing holds, by job number, what a controller answered when asked at the time listed.
type listing struct {
	states         map[string]jobState
	listed, polled time.Time
}

// jobState is as squeue prints it. The name is empty while nothing is known.
type jobState struct{ name, reason string }

// forgotten stands for a job that the controller no longer lists.
const forgotten = "FORGOTTEN"

func (s jobState) killed() bool {
	return slices.Contains([]string{"CANCELLED", "TIMEOUT", "OUT_OF_MEMORY", "NODE_FAIL", "BOOT_FAIL", "PREEMPTED", "DEADLINE"}, s.name)
}

func (s jobState) over() bool {
	return s.killed() || slices.Contains([]string{"COMPLETED", "FAILED", forgotten}, s.name)
}

func (s jobState) String() string {
	if s.reason == "" || s.reason == "None" {
		return s.name
	}
	return s.name + " (" + s.reason + ")"
}

// state answers from the last poll, after making a new one if that is due. It does not wait for
// another job's poll.
func (c *cluster) state(job *batchJob) jobState {
	if !c.mutex.TryLock() {
		return jobState{}
	}
	defer c.mutex.Unlock()
	if c.listings[job.id.cluster] == nil {
		c.listings[job.id.cluster] = &listing{}
	}
	l := c.listings[job.id.cluster]
	interval := min(max(time.Since(c.opened)/10, shortestPoll), longestPoll)
	if time.Since(l.polled) >= interval && time.Since(job.submitted) >= shortestPoll {
		c.poll(job.id.cluster, l)
	}
	state, listed := l.states[job.id.number]
	if !listed && l.listed.After(job.submitted) {
		return jobState{name: forgotten}
	}
	return state
}

// poll keeps the old states if the controller does not answer: its jobs run on without it.
func (c *cluster) poll(cluster string, l *listing) {
	asked := time.Now()
	lines, err := c.call(on(cluster, "squeue", "--noheader", "--all", ownJobs(), "--name="+c.name, "--states=all", "--format=%i %T %r")...)
	l.polled = time.Now()
	if err != nil {
		c.tellOnce(fmt.Sprintf("waiting for Slurm to answer again (%v)", err))
		return
	}
	l.states, l.listed = map[string]jobState{}, asked
	for _, line := range lines {
		if fields := strings.SplitN(line, " ", 3); len(fields) == 3 {
			state := jobState{fields[1], fields[2]}
			l.states[fields[0]] = state
			if state.name == "PENDING" && state.reason != "None" {
				c.tellOnce("a job waits in Slurm's queue: " + state.reason)
			}
		}
	}
}

func (c *cluster) tellOnce(note string) {
	if !slices.Contains(c.told, note) {
		c.told = append(c.told, note)
		c.log.print(note)
	}
}
