package evaluators

import (
	"context"
	"sync"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// pool gives each reading under way a stream of its own, and starts another only when all are busy.
type pool struct {
	def   *objectives.Definition
	log   *logger
	mutex sync.Mutex
	idle  []*stream
}

func (p *pool) read(ctx context.Context, x engine.Point) objectives.Result {
	s := p.take()
	defer p.put(s)
	return s.read(ctx, x)
}

func (p *pool) take() *stream {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	last := len(p.idle) - 1
	if last < 0 {
		return newStream(p.def, p.log)
	}
	s := p.idle[last]
	p.idle = p.idle[:last]
	return s
}

func (p *pool) put(s *stream) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.idle = append(p.idle, s)
}

func (p *pool) close() {
	var closing sync.WaitGroup
	for _, s := range p.idle {
		closing.Go(s.close)
	}
	closing.Wait()
}
