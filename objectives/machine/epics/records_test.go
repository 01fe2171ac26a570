package epics

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/vernier/vernier/internal/ioctest"
	"github.com/vernier/vernier/objectives/machine"
)

func TestACrossingWithinADeadbandStopsTheMove(t *testing.T) {
	t.Parallel()
	r := newRig(t, bench+`record("*", loss) { field(MDEL, 5) }`, tuned)
	says(t, reason(r.measure(1, 10)), "past its limit of 0.5, during the move, which was stopped")
	time.Sleep(500 * time.Millisecond)
	if m := r.Number("m:RBV"); m < 5 || m > 9 {
		t.Errorf("the limit is at 5 and the magnet at %v", m)
	}
}

func TestAnElementBeyondAnArraysLengthIsMissing(t *testing.T) {
	t.Parallel()
	const problem = "variables: {a: [0, 10]}\nobjectives: {y: maximize}\nconstraints: {'blm.[%d]': [less_than, 20]}"
	r := newRig(t, bench+`record(waveform, blm) { field(FTVL, DOUBLE) field(NELM, 8) field(PINI, YES) field(SCAN, ".1 second") field(INP, a) }`, fmt.Sprintf(problem, 0))
	if got := r.sound(3).Readings["blm.[0]"]; got != 3 {
		t.Errorf("the first element is %v", got)
	}
	for _, index := range []int{5, 8} {
		_, err := survey(t, r.IOC, fmt.Sprintf(problem, index))
		says(t, fmt.Sprint(err), fmt.Sprintf("blm.[%d] holds no element", index))
	}
}

// Without a severity in SIMS, nothing but SIMM tells that a record simulates.
func TestASafeRunDoesNotRelyOnASimulatedRecord(t *testing.T) {
	t.Parallel()
	const problem = "variables: {a: [0, 10]}\nobjectives: {y: maximize}\nconstraints: {blm: [less_than, 0.5]}\n"
	r := newRig(t, bench+`record(ai, blm) { field(SCAN, ".1 second") field(INP, loss) field(SVAL, 0.01) }`, problem)
	r.sound(2)
	r.Put("blm.SIMM", "YES")
	says(t, r.measure(3).Wait, "blm is in simulation mode")
	result := r.measure(2)
	if _, read := result.Readings["blm"]; read || r.Get("a") != "2" {
		t.Errorf("a is at %s, and the readings are %v", r.Get("a"), result.Readings)
	}
	r.Put("a.SIMM", "YES")
	_, err := survey(t, r.IOC, problem)
	says(t, fmt.Sprint(err), "a is in simulation mode", "blm is in simulation mode", "allow_simulation")
	for _, allowing := range []string{"evaluator: {epics: {allow_simulation: true}}", "safe: false"} {
		allowed := rigOn(t, r.IOC, problem+allowing)
		says(t, strings.Join(allowed.def.Notices, "\n"), "blm is in simulation mode")
		if got := allowed.sound(2).Readings["blm"]; got != 0.01 {
			t.Errorf("with %s, blm is %v", allowing, got)
		}
	}
}

const counters = `
record(int64out, wide) { field(VAL, 10) field(PINI, YES) field(DRVH, 50) }
record(longout, shown) { field(VAL, 10) field(PINI, YES) field(HOPR, 20) }
record(longout, driven) { field(VAL, 10) field(PINI, YES) field(HOPR, 40) field(DRVH, 20) }`

func TestWholeNumbersAndTheirLimits(t *testing.T) {
	t.Parallel()
	r := newRig(t, bench+counters, "variables: {shown: {domain: [0, 30], step: 1}}\nobjectives: {y: maximize}")
	says(t, strings.Join(r.def.Notices, "\n"), "outside its display range of 0 to 20")
	if r.sound(30); r.Get("shown") != "30" {
		t.Errorf("shown is %s", r.Get("shown"))
	}
	_, err := survey(t, r.IOC, "variables: {wide: [0, 50], driven: {domain: [0, 30], step: 1}}\nobjectives: {y: maximize}")
	says(t, fmt.Sprint(err), "wide holds whole numbers", "driven, 0 to 30, is outside its drive limits of 0 to 20")
	draft, _, err := Draft(t.Context(), []string{"wide", "y"}, r.Getenv)
	says(t, fmt.Sprint(string(draft), err), `"wide": {domain: [0, 50], step: 1,`)
}

func TestALongLinkDisablesAKnob(t *testing.T) {
	t.Parallel()
	const interlock = "A:NAME:THAT:IS:LONGER:THAN:A:STRING:OF:CHANNEL:ACCESS"
	r := newRig(t, bench+`record(bo, "`+interlock+`") { field(VAL, 0) } record("*", m) { field(SDIS, "`+interlock+`") }`, tuned)
	r.sound(1, 1.2)
	r.Put(interlock, "1")
	says(t, reason(r.measure(1, 1.4)), "nothing was set", "m is disabled", interlock)
}

func TestANameOnTwoServersAndAHostWithoutAnAddressAreNoted(t *testing.T) {
	t.Parallel()
	r, other := newRig(t, bench, tuned), ioctest.Start(t, `record(calc, y) { field(SCAN, ".1 second") field(CALC, 1) field(PINI, YES) }`, "")
	if len(r.def.Notices) > 0 {
		t.Errorf("one server gave the notices %q", r.def.Notices)
	}
	// No name has an empty label, so no name server is asked.
	r.Env["EPICS_CA_ADDR_LIST"] = "retired..ioc 127.0.0.1 127.0.0.1:" + other.Env["EPICS_CA_SERVER_PORT"]
	def, err := survey(t, r.IOC, tuned)
	if err != nil {
		t.Fatal(err)
	}
	says(t, strings.Join(def.Notices, "\n"), "no address was found for the host retired..ioc", other.Env["EPICS_CA_SERVER_PORT"], "both have y. ")
}

func TestAKnobWhoseRecordCouldNotBeExaminedIsNotWritten(t *testing.T) {
	t.Parallel()
	r := newRig(t, bench, tuned)
	r.Stop()
	r.evaluator = machine.New(r.def, dial(t, r.IOC, r.def), r.def.Problem.Start, machine.Reports{})
	r.Restart()
	says(t, reason(r.await(2, 1)), "nothing was set", "the IOC of a was away")
}

func TestAWriteThatDoesNotCompleteIsNamed(t *testing.T) {
	t.Parallel()
	r := newRig(t, bench+slowSupply+`record("*", delay) { field(ODLY, 1000) }`, "variables: {a: [0, 10], s: [0, 10]}\nobjectives: {y: maximize}")
	results, stop := r.begin(2, 7)
	r.waitsFor("s has not completed the write of 7")
	stop()
	says(t, reason(<-results), "the run was stopped in the middle of a move")
}

func TestAWaveformIsAListOfTheElementsThatItHoldsNow(t *testing.T) {
	t.Parallel()
	const problem = `variables: {a: [0, 10]}
derived: {orbit: "mean(bpm) + y", last: "bpm[-1]"}
objectives: {orbit: minimize}
constraints: {bpm: [less_than, 20]}
evaluator: {epics: {on_change: [bpm]}}`
	r := newRig(t, bench+`record(waveform, bpm) { field(FTVL, FLOAT) field(NELM, 20000) field(PINI, YES) field(INP, [2, 9, 4]) }`, problem)
	result := r.sound(3)
	if got := result.Readings; got["orbit"] != 5+got["y"] || got["last"] != 4 || got["bpm"] != 9 || len(result.Lists["bpm"]) != 3 {
		t.Errorf("read %v from %v", got, result.Lists)
	}
	_, err := survey(t, r.IOC, "variables: {a: [0, 10]}\nobjectives: {bpm: minimize}\nevaluator: {epics: {on_change: [bpm]}}")
	says(t, fmt.Sprint(err), "bpm is a list, and an objective needs one number")
}
