package ca

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vernier/vernier/internal/ioctest"
)

const database = `
record(ao, "current") { field(VAL, 1.5) field(PINI, YES) field(EGU, "mA") field(DRVL, -2) field(DRVH, 3) field(HOPR, 9) field(HIGH, 2) field(HSV, MINOR) }
record(mbbo, "gain") { field(ZRST, "1.0") field(ONST, "2.0") field(TWST, "4.0") field(PINI, YES) }
record(stringout, "mode") { field(VAL, "flat top") }
record(longout, "turns") { field(VAL, -7) }
record(waveform, "trace") { field(NELM, 100000) field(FTVL, DOUBLE) }
record(ai, "never") {}
record(ao, "locked") { field(ASG, watch) }
record(ao, "hidden") { field(ASG, secret) }
record(ao, "local") { field(DISP, 1) }
record(calcout, "slow") { field(CALC, A) field(ODLY, 0.3) field(OUT, "after PP") }
record(ao, "after") {}`

const access = `ASG(DEFAULT) { RULE(1, WRITE) } ASG(watch) { RULE(1, READ) } ASG(secret) { RULE(1, NONE) }`

func dial(t *testing.T, ioc *ioctest.IOC) *Client {
	t.Helper()
	config, err := Configure(ioc.Getenv)
	if err != nil {
		t.Fatal(err)
	}
	c, err := New(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	return c
}

func connected(t *testing.T, c *Client, name string) *Channel {
	t.Helper()
	ch, err := c.Open(name)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
	defer cancel()
	if !ch.Await(ctx) {
		t.Fatalf("%s did not connect", name)
	}
	return ch
}

func read(t *testing.T, ch *Channel) Value {
	t.Helper()
	v, err := ch.Read(t.Context())
	if err != nil {
		t.Fatalf("%s: %v", ch.name, err)
	}
	return v
}

func TestReadsAgreeWithTheDatabase(t *testing.T) {
	t.Parallel()
	c := dial(t, ioctest.Start(t, database, access))
	current := connected(t, c, "current")
	if info := current.Info(); info.Units != "mA" || info.Low != -2 || info.High != 3 || info.Type != Double || !info.Writable {
		t.Errorf("current is %+v", info)
	}
	if v := read(t, current); v.Number != 1.5 || v.Severity != 0 || time.Since(v.Stamp).Abs() > time.Minute {
		t.Errorf("current reads %+v", v)
	}
	if states := connected(t, c, "gain").Info().States; !slices.Equal(states, []string{"1.0", "2.0", "4.0"}) {
		t.Errorf("gain has the states %q", states)
	}
	if v := read(t, connected(t, c, "mode")); v.Text != "flat top" {
		t.Errorf("mode reads %+v", v)
	}
	if turns := connected(t, c, "turns"); read(t, turns).Number != -7 || !turns.Info().Type.Whole() {
		t.Errorf("turns is %+v", turns.Info())
	}
	if count := connected(t, c, "trace").Info().Count; count != 100000 {
		t.Errorf("trace has %d elements", count)
	}
	if v := read(t, connected(t, c, "never")); v.Severity != Invalid || v.Condition != Undefined {
		t.Errorf("never reads %+v", v)
	}
	if _, err := connected(t, c, "hidden").Read(t.Context()); err == nil || !strings.Contains(err.Error(), "no read access") {
		t.Errorf("hidden gave %v", err)
	}
}

func TestWritesAgreeWithCaget(t *testing.T) {
	t.Parallel()
	ioc := ioctest.Start(t, database, access)
	c := dial(t, ioc)
	for name, value := range map[string]any{"current": 2.25, "gain": "2.0", "mode": "ramp", "turns": 12.0} {
		if err := connected(t, c, name).Write(t.Context(), value); err != nil || ioc.Get(name) != fmt.Sprint(value) {
			t.Errorf("%s is %s after a write of %v: %v", name, ioc.Get(name), value, err)
		}
	}
	if v := read(t, connected(t, c, "current")); v.Severity.String() != "MINOR" || v.Condition.String() != "HIGH" {
		t.Errorf("current reads %+v", v)
	}
	for name, want := range map[string]string{"locked": "no write access", "local": "refused"} {
		ch := connected(t, c, name)
		if err := ch.Write(t.Context(), 1.0); err == nil || !strings.Contains(err.Error(), want) || ch.Info().Writable != (name == "local") {
			t.Errorf("%s gave %v, and is %+v", name, err, ch.Info())
		}
	}
}

func TestAWriteWaitsForCompletionAndStallsNothingElse(t *testing.T) {
	t.Parallel()
	c := dial(t, ioctest.Start(t, database, ""))
	slow, after := connected(t, c, "slow.A"), connected(t, c, "after")
	brief, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if err := slow.Write(brief, 4.0); !errors.Is(err, context.DeadlineExceeded) {
		t.Fatalf("a write that takes 0.3 s gave %v within 20 ms", err)
	}
	if err := slow.Write(t.Context(), 5.0); err != nil || read(t, after).Number != 5 {
		t.Errorf("the write completed with %v, and its output is %v", err, read(t, after).Number)
	}
}

func TestAMonitorOutlivesARestart(t *testing.T) {
	t.Parallel()
	ioc := ioctest.Start(t, database, "")
	current := connected(t, dial(t, ioc), "current")
	updates := make(chan string, 100)
	current.Monitor(func(_ Info, v Value, err error) { updates <- fmt.Sprint(v.Number, err) })
	expect := func(want string) {
		t.Helper()
		select {
		case got := <-updates:
			if got != want {
				t.Fatalf("the monitor got %s, want %s", got, want)
			}
		case <-time.After(20 * time.Second):
			t.Fatalf("the monitor never got %s", want)
		}
	}
	expect("1.5 <nil>")
	ioc.Put("current", "-1")
	expect("-1 <nil>")
	ioc.Stop()
	expect("0 disconnected")
	if _, err := current.Read(t.Context()); err != ErrDisconnected {
		t.Errorf("a read without an IOC gave %v", err)
	}
	ioc.Restart()
	expect("1.5 <nil>")
}

func TestNameServersFindChannelsWithoutUDP(t *testing.T) {
	t.Parallel()
	ioc := ioctest.Start(t, database, "")
	ioc.Env["EPICS_CA_NAME_SERVERS"], ioc.Env["EPICS_CA_ADDR_LIST"] = "127.0.0.1", ""
	if v := read(t, connected(t, dial(t, ioc), "current")); v.Number != 1.5 {
		t.Errorf("current reads %+v", v)
	}
}
