package sessions

import (
	"strconv"

	"github.com/vernier/vernier/sessions/internal/panics"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// writeAndThin writes the move at which the record drops older measurements. The method is then built anew from
// the rest, while the walk and the consent stand.
func (c *core) writeAndThin(move journal.Entry) {
	r := c.record
	first := r.Dropped == 0
	if !r.BestCurrent {
		c.write(bestEntry(r, &c.method)) // the record learns from its warnings where the machine changed
	}
	c.write(move)
	blueprint, err := c.method.choose.build(r)
	if err != nil {
		c.fail(err)
		return
	}
	c.cancelWork()
	c.method.blueprint = blueprint
	c.display.publish(r)
	if first && r.Dropped > 0 {
		c.out.logf(Info, "the run is long, so the model and the screen now keep its newest measurements and a sample of the others; the journal has them all")
	}
}

// checkpoints renews the checkpoint of a long run's journal, beside the loop. Each is made from the file and not from
// the run, so it holds just what reading the journal would give.
type checkpoints struct {
	// lines counts those written since the last was begun.
	lines int
	// done is nil unless one is under way.
	done   chan error
	failed bool
}

func (c *checkpoints) noteLine(r *record.Record) {
	if c.lines++; c.lines < journal.CheckpointLines || r.Dropped == 0 || c.done != nil || c.failed {
		return
	}
	path, done := r.Path, make(chan error, 1)
	c.lines, c.done = 0, done
	go func() {
		var err error
		defer func() { done <- err }()
		defer panics.Recover(&err, "the checkpoint")
		err = journal.Checkpoint(path, &record.Loader{Path: path})
	}()
}

// collect takes what came on done. A failure costs only time, so the run says so, and goes on without checkpoints.
func (c *checkpoints) collect(err error) []event {
	if c.done, c.failed = nil, err != nil; c.failed {
		return []event{warned{err.Error()}}
	}
	return nil
}

// restored is the number of the measurement that some commands would restore, or 0.
func restored(commands []Command) (index int) {
	for _, command := range commands {
		if restore, is := command.(Restore); is {
			index, _ = strconv.Atoi(restore.To)
		}
	}
	return index
}
