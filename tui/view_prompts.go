package tui

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/snapshot"
)

// viewPrompts opens the prompts that the views' keys ask for. It is a views.Console.
type viewPrompts struct{ *editor }

func (c viewPrompts) ChooseSeries(names, chosen []string, then func([]string)) {
	c.dialog.tick("What to chart", "", "chart", names, nil, chosen, func(names []string) error {
		if names == nil {
			return errors.New("tick one at least")
		}
		then(names)
		return nil
	})
}

// askScan asks which knob to scan, and then how.
func (c viewPrompts) askScan() {
	knobEditor(c).pickKnob("Scan", "Which knob should be swept?", func(i int, _ *engine.Variable) { c.Scan(i) })
}

func (c viewPrompts) Scan(i int) {
	s := c.run.snap
	v, open := &s.Problem.Space[i], snapshot.RangeOf(s, i)
	text := "The other knobs stay where they are, and this one goes back afterwards."
	if s.Safe() {
		text += " It works outward, and stops short of a limit."
	}
	text += " If the budget is too short for it, the budget is extended."
	if v.Labels != nil {
		c.dialog.confirm("Scan "+v.Name, "Measure each choice? "+text, "scan", func() { c.send(sessions.Scan{Extend: true, Knob: v.Name, Points: len(v.Labels)}) })
		return
	}
	fields := []field{
		prefilled("from", engine.Text(open.Low), v.Unit), prefilled("to", engine.Text(open.High), v.Unit),
		prefilled("points", strconv.Itoa(sessions.DefaultScanPoints), ""),
	}
	c.dialog.fill("Scan "+v.Name, text, "scan", fields, func(p *prompt) (err error) {
		var ends [2]float64
		for k := range ends {
			if ends[k], err = p.number(k); err != nil {
				return err
			}
		}
		slices.Sort(ends[:])
		points, err := strconv.Atoi(p.fields[2].value())
		switch {
		case ends[0] == ends[1] || ends[0] < open.Low || ends[1] > open.High:
			return fmt.Errorf("type two different settings within %s", rangeText(s, i))
		case err != nil || points < 2 || points > record.MaxScanPoints:
			p.chosen = 2
			return fmt.Errorf("type a whole number of points, from 2 to %d", record.MaxScanPoints)
		}
		c.send(sessions.Scan{Extend: true, Knob: v.Name, Ends: &ends, Points: points})
		return nil
	})
}

func (c viewPrompts) EndScan(toBest bool) {
	s := c.run.snap
	best := s.Scan.Profile(s.Problem, s.Measurements).Best
	if !toBest || best == nil {
		c.send(sessions.EndScan{ToBest: toBest})
		return
	}
	to := s.Scan.At(s.Problem.Space, best.Setting)
	previewMove(c.dialog, s, "Go to the scan's best", "Move the knob to its best setting and pause there?", to, func() { c.send(sessions.EndScan{ToBest: true}) })
}

func (c viewPrompts) SelectKnobs() {
	s := c.run.snap
	space, now := s.Problem.Space, snapshot.PointsOf(s).Now
	if now == nil {
		now = s.Start
	}
	var names, notes, free []string
	for _, i := range slices.DeleteFunc(snapshot.FreeKnobs(s), func(i int) bool { return snapshot.Follows(s, i) }) {
		note := ""
		if x := snapshot.At(now, i); engine.Finite(x) {
			note = "at " + format.WithUnit(&space[i], x)
		}
		if names, notes = append(names, space[i].Name), append(notes, note); !snapshot.RangeOf(s, i).Frozen {
			free = append(free, space[i].Name)
		}
	}
	text := "The others stay where they are."
	if len(free) == len(names) { // to choose a few of many, begin with none
		text, free = "All are tuned now. Tick those to keep tuning: the others stay where they are.", nil
	}
	c.dialog.tick("Knobs to tune", text, "tune these", names, notes, free, func(names []string) error {
		if names == nil {
			return errors.New("tick one knob at least, with space")
		}
		c.send(sessions.SelectKnobs{Names: names})
		return nil
	})
}

// SaveMultiknob puts a combination in the journal, as the line that makes it a multiknob of a problem file. A run cannot
// take on a new knob by itself.
func (c viewPrompts) SaveMultiknob(combinations []plots.Combination) {
	space := c.run.snap.Problem.Space
	var rows []string
	for _, one := range combinations {
		rows = append(rows, fmt.Sprintf("%-6s%s", one.Kind(), one.Text(space, len(one.Terms))))
	}
	c.dialog.pick("Save as a multiknob", "Which combination?", rows, func(k int) {
		one := combinations[k]
		c.dialog.fill("Save as a multiknob", rows[k], "save", []field{prefilled("name", one.Kind(), "")}, func(p *prompt) error {
			name := p.fields[0].value()
			if slices.Contains(slices.Concat(space.Names(), snapshot.ReadingNames(c.run.snap)), name) {
				return fmt.Errorf("the problem has something called %s already: type another name", name)
			}
			line, err := one.Multiknob(name, space, snapshot.PointsOf(c.run.snap).Best)
			if err != nil {
				return err
			}
			c.send(sessions.AddNote{Text: "multiknobs: {" + line + "}"})
			text := "It is in the journal and the log. To tune or scan it, add this to the problem file:\n\nmultiknobs:\n  " + line
			c.dialog.prompt = &prompt{title: "Saved", text: text, message: true, accept: func() error { return nil }}
			return nil
		})
	})
}
