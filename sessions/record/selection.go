package record

import (
	"fmt"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/journal"
)

// selectKnobs holds the knobs that an entry gives settings for, and lets all others move.
func (s *Setup) selectKnobs(e journal.Entry) error {
	space, ranges := s.Task.Space, s.openRanges()
	held := 0
	for i := range ranges {
		r := &ranges[i]
		value, holds := e.X[space[i].Name]
		if r.Frozen, r.LeftOut = false, holds && (r.LeftOut || !r.Frozen); holds {
			held++
			if err := r.change(&space[i], journal.Entry{Kind: journal.Freeze, Value: value}); err != nil {
				return err
			}
		}
	}
	if held < len(e.X) {
		return fmt.Errorf("%d of the knobs to hold are not the problem's", len(e.X)-held)
	}
	s.setRanges(ranges)
	return nil
}

func describeSelection(space engine.Space, ranges Ranges) string {
	const mostNamed = 8
	var free []string
	for i := range space {
		if !ranges[i].Frozen {
			free = append(free, space[i].Name)
		}
	}
	switch {
	case len(free) == len(space):
		return "chose all the knobs"
	case len(free) > mostNamed:
		return fmt.Sprintf("chose %d of the %d knobs; the others stay where they are", len(free), len(space))
	}
	return "chose " + strings.Join(free, ", ") + "; the others stay where they are"
}
