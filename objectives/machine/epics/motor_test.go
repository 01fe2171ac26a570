package epics

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/vernier/vernier/internal/ioctest"
)

// stage serves caproto's simulated motor m, which runs at 2 a second between soft limits of -1 and 10,
// and completes each write before it sets out. This adds a high limit switch at the position in end.
const stage = `
from caproto.ioc_examples.fake_motor_record import FakeMotor
from caproto.server import PVGroup, SubGroup, pvproperty, run
class Stage(PVGroup):
    m = SubGroup(FakeMotor, velocity=2., user_limits=(-1, 10), prefix="m")
    end = pvproperty(value=99.0)
    y = pvproperty(value=0.0, read_only=True)
    loss = pvproperty(value=0.0, read_only=True)
    @y.scan(period=0.02)
    async def y(self, instance, _):
        motor = self.m.motor.field_inst
        at = motor.user_readback_value.value
        await motor.user_high_limit_switch.write(int(at >= self.end.value))
        if at >= self.end.value and self.m.motor.value > at:
            await motor.stop.write(1)
        await instance.write(at)
        await self.loss.write(at / 10)
run(Stage(prefix="").pvdb, interfaces=["127.0.0.1"])
`

// The tolerance is so wide that only the motor's own fields can tell whether it has arrived.
const staged = "variables: {m: {domain: [0, 9], tolerance: 2}}\nobjectives: {y: maximize}\n"

func newStage(t *testing.T, problem string) *rig {
	t.Helper()
	t.Parallel()
	return rigOn(t, ioctest.StartPython(t, "caproto", stage), problem)
}

// restsAt wants the motor to have stopped for good, between two positions.
func (r *rig) restsAt(low, high float64) float64 {
	r.t.Helper()
	at := r.Number("m.RBV")
	time.Sleep(300 * time.Millisecond)
	if at < low || at > high || r.Number("m.RBV") != at || r.Get("m.DMOV") != "1" {
		r.t.Errorf("the motor was at %v, and is now at %s with DMOV %s; want it at rest from %v to %v", at, r.Get("m.RBV"), r.Get("m.DMOV"), low, high)
	}
	return at
}

func TestAMotorIsReadOnlyOnceItsMoveHasEnded(t *testing.T) {
	r := newStage(t, staged)
	if got := r.def.Readback("m"); got != "m.RBV" {
		t.Errorf("the read-back is %s", got)
	}
	for _, x := range []float64{1.5, 1.501, 0.5} {
		if y := r.sound(x).Readings["y"]; y != x {
			t.Errorf("sent to %v, the motor was measured at %v", x, y)
		}
	}
}

func TestAMotorIsRefusedUnlessAWriteWouldMoveIt(t *testing.T) {
	r := newStage(t, staged)
	for _, c := range []struct{ field, bad, good, atStart, inRun string }{
		{"m.SET", "Set", "Use", "m has SET = Set", "would redefine its position"},
		{"m.SPMG", "Pause", "Go", "m has SPMG = Pause", "put m.SPMG to Go"},
		{"m.SPMG", "Stop", "Go", "m has SPMG = Stop", "put m.SPMG to Go"},
		{"m.SPMG", "Move", "Go", "m has SPMG = Move", "put m.SPMG to Go"},
		{"m.OMSL", "closed_loop", "supervisory", "m has OMSL = closed_loop", "follows its DOL"},
		{"m.HLM", "0.5", "10", "outside its drive limits of -1 to 0.5", "m cannot go to 1, outside its soft limits of -1 to 0.5"},
		{"m.LLM", "11", "-1", "LLM lies above HLM", "LLM lies above HLM"},
	} {
		r.Put(c.field, c.bad)
		_, err := survey(t, r.IOC, staged)
		says(t, fmt.Sprint(err), c.atStart)
		says(t, reason(r.measure(1)), "nothing was set", c.inRun)
		if r.Get("m") != "0" {
			t.Fatalf("with %s at %s, m was set to %s", c.field, c.bad, r.Get("m"))
		}
		r.Put(c.field, c.good)
	}
	r.sound(1)
	r.Put("m.VELO", "0.01")
	r.Put("m", "2")
	time.Sleep(300 * time.Millisecond)
	says(t, reason(r.measure(0)), "nothing was set", "m is still moving")
}

func TestAMotorThatRunsIntoASwitchCanOnlyLeaveIt(t *testing.T) {
	r := newStage(t, staged)
	r.Put("end", "1")
	result := r.measure(2.5)
	says(t, result.Failure, "cannot set m to 2.5: the motor has run into its high limit switch")
	if at := r.restsAt(1, 2.4); math.Abs(result.Upset.Standing[0]-at) > 1e-9 {
		t.Errorf("the motor is at %v: %+v", at, result.Upset)
	}
	says(t, reason(r.measure(2.5)), "nothing was set", "it is on its high limit switch")
	r.sound(0.5)
}

func TestAMotorThatSomeoneStopsHaltsTheRun(t *testing.T) {
	r := newStage(t, staged)
	r.Put("m.VELO", "0.05")
	results, stop := r.begin(1.5)
	defer stop()
	r.waitsFor("on its way to 1.5")
	r.Put("m.SPMG", "Pause")
	r.waitsFor("m is held by SPMG = Pause")
	r.Put("m.SPMG", "Go")
	r.Put("m.STOP", "1")
	result := <-results
	says(t, reason(result), "someone wrote to m.STOP", "Moved: m (0 to ")
	if result.Upset == nil || result.Upset.GoesOn {
		t.Errorf("the run would go on: %+v", result)
	}
}

func TestARunThatIsStoppedStopsItsMotor(t *testing.T) {
	r := newStage(t, staged)
	r.Put("m.VELO", "0.2")
	results, stop := r.begin(9)
	r.waitsFor("on its way to 9")
	stop()
	result := <-results
	says(t, reason(result), "the run was stopped in the middle of a move")
	if at := r.restsAt(0.01, 3); math.Abs(result.Upset.Standing[0]-at) > 1e-9 {
		t.Errorf("the motor is at %v: %+v", at, result.Upset)
	}
}

func TestAMotorThatOutlastsTheTimeoutIsStopped(t *testing.T) {
	r := newStage(t, staged+"evaluator: {epics: {}, timeout: 2s}")
	r.Put("m.VELO", "0.2")
	says(t, r.measure(9).Failure, "cannot set m to 9: the write has not completed in 2s")
	r.restsAt(0.01, 3)
}

func TestACrossingStopsAMotor(t *testing.T) {
	r := newStage(t, "variables: {m: [0, 9]}\nobjectives: {y: maximize}\nconstraints: {loss: [less_than, 0.1]}")
	result := r.measure(9)
	says(t, reason(result), "past its limit of 0.1, during the move, which was stopped")
	r.restsAt(1, 4)
	r.sound(0)
}
