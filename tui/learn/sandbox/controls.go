package sandbox

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/tui/plot"
)

// safeMethod takes over when a limit is switched on.
const safeMethod = "safe-linebo"

// Control is something that one key turns up, and its capital turns down.
type Control struct {
	Key, Name, Help string
	// Value is empty if the method has no such setting.
	Value func(*Sandbox) string
	// Turn moves the control by a notch, up or down, or says why it cannot.
	Turn func(s *Sandbox, up bool) error
}

// Controls lists them, the most used first.
var Controls = []Control{
	number("l", "lengthscale", "how far a reading's influence reaches, as a share of the range", "fitted", 0.1, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5, 1, 2, 3),
	number("b", "beta", "the band's width; more explores more", "auto", 2, 0.01, 0.1, 0.5, 1, 1.5, 2, 3, 5, 9, 20),
	{"n", "noise", "the deviation of the readings, which the method is told", func(s *Sandbox) string { return plot.Number(s.changes.noise, 3) }, turnNoise},
	{"s", "limit", "a safety limit, tighter or looser", limitText, turnLimit},
	choice("o", "oracle", "how each line's direction is chosen"),
	choice("a", "acquisition", "how the model's next point is scored"),
	choice("k", "kernel", "how smooth the model is"),
	{"u", "goal", "maximise, or minimise", goalText, turnGoal},
}

// setting returns one of the method's settings, and its value: empty if that is automatic.
func (s *Sandbox) setting(key string) (setting engine.Setting, value string, err error) {
	spec, _ := methods.Find(s.Method)
	i := slices.IndexFunc(spec.Settings, func(setting engine.Setting) bool { return setting.Key == key })
	switch {
	case i < 0:
		return setting, "", fmt.Errorf("%s has no %s", s.Method, key)
	case key == "oracle" && len(s.Function.Space()) == 1:
		return setting, "", errors.New("with one knob there is only one line, and no oracle")
	case spec.Settings[i].Check(s.settings[key]) == nil:
		return spec.Settings[i], s.settings[key], nil
	}
	return spec.Settings[i], spec.WithPreset(s.settings).Settings[i].Default, nil
}

func (s *Sandbox) set(key, value string) {
	s.settings = maps.Clone(s.settings)
	s.settings[key] = value
	s.reconsider()
}

// ResetControls returns the settings, the noise and the limit's place to what the sandbox began with.
func (s *Sandbox) ResetControls() {
	s.settings, s.changes.noise, s.changes.notches = s.initial, unchanged(s.Function).noise, 0
	s.reconsider()
}

func settingText(key, automatic string) func(*Sandbox) string {
	return func(s *Sandbox) string {
		if _, value, err := s.setting(key); err == nil {
			return cmp.Or(value, automatic)
		}
		return ""
	}
}

// number is a numeric setting that climbs a ladder. From automatic, either key takes it to first.
func number(key, name, help, automatic string, first float64, ladder ...float64) Control {
	return Control{key, name, help, settingText(name, automatic), func(s *Sandbox, up bool) error {
		_, text, err := s.setting(name)
		value := first
		if err == nil && text != "" {
			value, err = climb(name, ladder, engine.Settings{name: text}.Number(name, 0), up)
		}
		if err == nil {
			s.set(name, engine.Text(value))
		}
		return err
	}}
}

// climb returns the ladder's next value above or below one, which need not be on it.
func climb(name string, ladder []float64, from float64, up bool) (float64, error) {
	i, exact := slices.BinarySearch(ladder, from)
	if !up {
		i--
	} else if exact {
		i++
	}
	if i < 0 || i >= len(ladder) {
		return 0, fmt.Errorf("the %s goes no further", name)
	}
	return ladder[i], nil
}

func choice(key, name, help string) Control {
	return Control{key, name, help, settingText(name, "auto"), func(s *Sandbox, up bool) error {
		setting, value, err := s.setting(name)
		if err != nil {
			return err
		}
		n, i := len(setting.Choices), slices.Index(setting.Choices, value)
		if !up {
			i = max(i, 0) + n - 2
		}
		s.set(name, setting.Choices[(i+1)%n])
		return nil
	}}
}

// changes is what the controls have done to the problem itself.
type changes struct {
	maximize bool
	noise    float64
	// limited is true if there is a limit, and notches counts the steps by which it was tightened.
	limited bool
	notches int
}

func unchanged(f *Function) changes {
	p := f.problem()
	return changes{maximize: p.Objective.Maximize, noise: f.Chapter.Problem.Truth.Noise[p.Objective.Name], limited: len(p.Constraints) > 0}
}

// apply returns the function's problem with the changes. Its limits are kept only if the method is a safe one.
func (c changes) apply(f *Function, safe bool) *objectives.Definition {
	def, truth, was := *f.Chapter.Problem, *f.Chapter.Problem.Truth, unchanged(f)
	p := &def.Problem
	def.Truth, p.Safe, p.Objective.Maximize = &truth, safe, c.maximize
	if c.maximize != was.maximize {
		truth.Optimum = math.NaN()
	}
	if c.noise != was.noise {
		p.Noise, truth.Noise = with(p.Noise, p.Objective.Name, c.noise), with(truth.Noise, p.Objective.Name, c.noise)
	}
	p.Constraints = slices.Clone(p.Constraints)
	for i := range p.Constraints {
		limit := &p.Constraints[i]
		// A notch is a tenth of the limit, or of 1 if that is 0.
		tighten := func(bound float64) float64 { return float64(c.notches) * plot.RoundUp(cmp.Or(math.Abs(bound), 1)/10) }
		if engine.Finite(limit.High) {
			limit.High = tidy(limit.High - tighten(limit.High))
		} else {
			limit.Low = tidy(limit.Low + tighten(limit.Low))
		}
	}
	if c.limited && !was.limited && f.samples != nil {
		p.Start, p.Constraints = c.limitOnObjective(f)
	}
	return &def
}

func with(noise map[string]float64, name string, deviation float64) map[string]float64 {
	changed := map[string]float64{}
	maps.Copy(changed, noise)
	changed[name] = deviation
	return changed
}

// tidy drops the last digits of a sum of round numbers.
func tidy(x float64) float64 { return engine.Settings{"": fmt.Sprintf("%.12g", x)}.Number("", x) }

// limitOnObjective forbids the function's worst values, as SafeOpt's paper does. The start lies a little above the
// middle of its values, and the limit at first well below that start.
func (c changes) limitOnObjective(f *Function) (start engine.Point, limits []engine.Constraint) {
	const startShare, notchesInAxis, leeway = 0.7, 30, 3
	notch, limit := plot.RoundUp(f.height()/notchesInAxis), engine.Constraint{Name: f.problem().Objective.Name, Low: math.Inf(-1), High: math.Inf(1)}
	from := f.quantile(1 - startShare)
	if c.maximize {
		from = f.quantile(startShare)
		limit.Low = tidy(notch * (math.Floor(from.value/notch) - leeway + float64(c.notches)))
	} else {
		limit.High = tidy(notch * (math.Ceil(from.value/notch) + leeway - float64(c.notches)))
	}
	return from.x, []engine.Constraint{limit}
}

func turnNoise(s *Sandbox, up bool) error {
	ladder := []float64{0}
	for rung := plot.RoundUp(s.Function.height() / 300); rung < s.Function.height()/2; rung = plot.RoundUp(1.5 * rung) {
		ladder = append(ladder, tidy(rung))
	}
	noise, err := climb("noise", ladder, s.changes.noise, up)
	if err != nil {
		return err
	}
	s.changes.noise = noise
	if _, fixed := s.settings["noise"]; fixed {
		s.set("noise", engine.Text(noise))
	}
	s.reconsider()
	return nil
}

func limitText(s *Sandbox) string {
	limits := s.changes.apply(s.Function, false).Problem.Limits()
	switch {
	case len(limits) == 0:
		return "none"
	case limits[0].Upper:
		return "≤ " + plot.Number(limits[0].Bound, 6)
	}
	return "≥ " + plot.Number(limits[0].Bound, 6)
}

// mostNotches is how far a limit moves either way. One more notch down takes away a limit that the sandbox made.
const mostNotches = 9

func turnLimit(s *Sandbox, tighter bool) error {
	c := &s.changes
	switch spec, _ := methods.Find(s.Method); {
	case !c.limited && s.Function.samples == nil:
		return errors.New("the sandbox can put a limit only on a function of one or two knobs")
	case !c.limited:
		if c.limited = true; !spec.Abilities.Safe {
			s.Method = safeMethod
		}
		s.Restart()
	case tighter && c.notches < mostNotches:
		c.notches++
	case !tighter && c.notches > -mostNotches:
		c.notches--
	case !tighter && !unchanged(s.Function).limited:
		if c.limited, c.notches = false, 0; spec.Abilities.Safe {
			s.Method = "linebo"
		}
	default:
		return errors.New("the limit goes no further")
	}
	s.reconsider()
	return nil
}

func goalText(s *Sandbox) string {
	if s.changes.maximize {
		return "max"
	}
	return "min"
}

func turnGoal(s *Sandbox, _ bool) error {
	if s.Function.samples == nil {
		return errors.New("this lesson's goal stays as it is")
	}
	if s.changes.maximize = !s.changes.maximize; s.changes.limited {
		s.Restart()
	}
	s.reconsider()
	return nil
}
