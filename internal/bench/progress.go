package bench

import (
	"context"
	"sync"
	"sync/atomic"
)

// Progress can be read while runs go on.
type Progress struct{ finished, thousandths atomic.Int64 }

// Finished counts the runs that have ended.
func (p *Progress) Finished() int { return int(p.finished.Load()) }

// Done is Finished plus the share that is done of each run under way.
func (p *Progress) Done() float64 { return float64(p.thousandths.Load()) / 1000 }

// Each starts runs 0 to n−1 in order, so many jobs at a time, until ctx ends. A run may report the share
// of it that is done.
func (p *Progress) Each(ctx context.Context, n, jobs int, run func(i int, advance func(share float64))) {
	var (
		next    atomic.Int64
		workers sync.WaitGroup
	)
	for range min(max(jobs, 1), n) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < n && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
				var reported int64
				advance := func(share float64) {
					thousandths := int64(1000 * share)
					p.thousandths.Add(thousandths - reported)
					reported = thousandths
				}
				run(i, advance)
				advance(1)
				p.finished.Add(1)
			}
		})
	}
	workers.Wait()
}
