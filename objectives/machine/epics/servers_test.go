package epics

import (
	"fmt"
	"testing"

	"github.com/vernier/vernier/internal/ioctest"
)

// caproto answers DISP with no element, and gives a channel fields only if it names a record type.
func TestCaprotoIsTuned(t *testing.T) {
	t.Parallel()
	r := rigOn(t, ioctest.StartPython(t, "caproto", `
from caproto.server import PVGroup, pvproperty, run
class Group(PVGroup):
    a = pvproperty(value=1.0, record="ao")
    b = pvproperty(value=1.0)
    y = pvproperty(value=0.0, read_only=True)
    @y.scan(period=0.05)
    async def y(self, instance, _):
        await instance.write(10 * self.a.value + self.b.value)
run(Group(prefix="").pvdb, interfaces=["127.0.0.1"])
`), "variables: {a: [0, 9], b: [0, 9]}\nobjectives: {y: maximize}")
	if y := r.sound(2, 3).Readings["y"]; y != 23 {
		t.Errorf("y is %v", y)
	}
	r.Put("a.DISA", "1")
	says(t, reason(r.measure(3, 3)), "a is disabled")
}

// In pcaspy every channel can be written, and none has fields.
const pcaspyBench = `
from pcaspy import Driver, SimpleServer
server = SimpleServer()
server.createPV("", {
    "a": dict(lolim=0, hilim=9, value=1), "y": dict(scan=0.05), "twice": dict(),
    "loss": dict(scan=0.05, lolim=0, hilim=10), "slow": dict(scan=3, lolim=0, hilim=10),
})
class Bench(Driver):
    def read(self, name):
        return self.getParam("a") * {"a": 1, "y": 10, "twice": 2, "loss": 0.125, "slow": 0}[name]
bench = Bench()
bench.setParam("a", 1)
bench.setParam("twice", 2)
while True:
    server.process(0.01)
`

func TestPcaspyIsTuned(t *testing.T) {
	t.Parallel()
	r := rigOn(t, ioctest.StartPython(t, "pcaspy", pcaspyBench), "variables: {a: [0, 9]}\nobjectives: {y: maximize}\nconstraints: {loss: [less_than, 1]}")
	if got := r.sound(2).Readings; got["y"] != 20 || got["loss"] != 0.25 {
		t.Errorf("read %v", got)
	}
}

func TestADraftFromPcaspyTakesNoReadingForAKnob(t *testing.T) {
	if testing.Short() {
		t.Skip("slow: a channel must keep still for the slowest scan")
	}
	t.Parallel()
	ioc := ioctest.StartPython(t, "pcaspy", pcaspyBench)
	draft, _, err := Draft(t.Context(), []string{"a", "y", "loss", "slow", "twice"}, ioc.Getenv)
	if err != nil {
		t.Fatal(err)
	}
	def := parse(t, string(draft))
	if got := fmt.Sprint(def.Problem.Space.Names(), def.Observables, def.Evaluator.Channels.OnChange); got != "[a] [loss slow twice] [twice]" {
		t.Errorf("the knobs, the observables and on_change are %s:\n%s", got, draft)
	}
}
