package report

import (
	"fmt"
	"math"
	"strings"

	"github.com/vernier/vernier/engine"
)

var (
	frontStyle  = style{"front", "front", dots, 0x0b7a75ff}
	chosenStyle = style{"chosen", "best point", crosses, 0x1c2530ff}
)

// frontMargin is how far a plot reaches beyond the front, in its widths, to show the readings near it.
const frontMargin = 0.3

// frontFigures plot each pair of several objectives. The first is named front.
func (r *Report) frontFigures() (g gallery) {
	if !r.Problem.Several() || r.Best == nil {
		return nil
	}
	for up := range r.Problem.Objectives() {
		for across := range up {
			g = append(g, r.frontFigure(across, up))
		}
	}
	g[0].Name, g[0].Wide = "front", len(g) == 1
	return g
}

func (r *Report) frontFigure(across, up int) *figure {
	names := r.Problem.ObjectiveNames()
	f := &figure{
		Name: "front:" + names[across] + "," + names[up], Title: names[up] + " against " + names[across],
		X: r.frontAxis(across), Y: r.frontAxis(up),
	}
	byStyle := map[style][]point{}
	for i := range r.measurements {
		m, s := &r.measurements[i], readingStyle
		switch {
		case math.IsNaN(m.Objective):
			continue
		case m.Crossed:
			s = crossedStyle
		case m.Imported:
			s = importedStyle
		}
		byStyle[s] = append(byStyle[s], point{m.Readings[names[across]], m.Readings[names[up]]})
	}
	for _, t := range r.Best.Front {
		byStyle[frontStyle] = append(byStyle[frontStyle], point{t.Objectives[across].Mean, t.Objectives[up].Mean})
	}
	byStyle[chosenStyle] = []point{{r.Best.Objectives[across].Mean, r.Best.Objectives[up].Mean}}
	for _, s := range []style{importedStyle, readingStyle, crossedStyle, frontStyle, chosenStyle} {
		f.add(s, byStyle[s])
	}
	return f
}

// frontExtent holds objective k along the front, and at the best point.
func (r *Report) frontExtent(k int) (e extent) {
	e.add(r.Best.Objectives[k].Mean)
	for _, t := range r.Best.Front {
		e.add(t.Objectives[k].Mean)
	}
	return e
}

func (r *Report) frontAxis(k int) axis {
	objective, e := r.Problem.Objectives()[k], r.frontExtent(k)
	if room := frontMargin * (e.high - e.low); objective.Maximize {
		e.add(e.low - room)
	} else {
		e.add(e.high + room)
	}
	a := linearAround(e)
	a.Label = aim(objective)
	return a
}

func aim(o engine.Objective) string {
	if o.Maximize {
		return "maximise " + o.Name
	}
	return "minimise " + o.Name
}

// frontRow is a point of the front as text.
type frontRow struct {
	Index    int
	Best     bool
	Values   []string
	Settings string
}

// frontRows spreads at most so many rows along the front, and always has the best point's.
func (r *Report) frontRows(most int) (rows []frontRow) {
	if r.Best == nil {
		return nil
	}
	front := r.Best.Front
	for i, t := range front {
		if isBest := t.Index == r.Best.Index; i%((len(front)+most-1)/most) == 0 || i == len(front)-1 || isBest {
			var settings []string
			for k, x := range t.X {
				if v := &r.Problem.Space[k]; r.Problem.Space.Active(k, t.X) {
					settings = append(settings, v.Name+"="+setting(v, x))
				}
			}
			rows = append(rows, frontRow{t.Index, isBest, r.values(t.Objectives), strings.Join(settings, ", ")})
		}
	}
	return rows
}

func (r *Report) values(objectives []engine.Belief) (texts []string) {
	for k, b := range objectives {
		e := r.frontExtent(k)
		text := number(b.Mean, (e.high-e.low)/100)
		if b.SD > 0 {
			text += " ± " + figures(b.SD, 2)
		}
		texts = append(texts, text)
	}
	return texts
}

// frontOutcome ends the sentence on a run with several objectives.
func (r *Report) frontOutcome() string {
	parts, chooser := r.values(r.Best.Objectives), "The run's compromise"
	for k, name := range r.Problem.ObjectiveNames() {
		parts[k] = name + " " + parts[k]
	}
	if r.Best.Picked {
		chooser = "The operator's pick"
	}
	return fmt.Sprintf("found a front of %s. %s has %s.", count(len(r.Best.Front), "point"), chooser, strings.Join(parts, ", "))
}
