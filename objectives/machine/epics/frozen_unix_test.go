//go:build unix

package epics

import (
	"syscall"
	"testing"
	"time"
)

func TestASlowReadIsAwaitedAndNeverTakenForZero(t *testing.T) {
	t.Parallel()
	r := newRig(t, bench, tuned+"evaluator: {epics: {}, timeout: 3s}")
	process := r.Process
	process.Signal(syscall.SIGSTOP)
	time.AfterFunc(1500*time.Millisecond, func() { process.Signal(syscall.SIGCONT) })
	if loss := r.sound(2, 1).Readings["loss"]; loss != 0.1 {
		t.Errorf("after a slow answer the loss is %v", loss)
	}
	process.Signal(syscall.SIGSTOP)
	time.Sleep(100 * time.Millisecond)
	result := r.measure(2, 1)
	says(t, result.Wait, "has not answered in 3s")
	if len(result.Readings) > 0 {
		t.Errorf("a frozen IOC read %v", result.Readings)
	}
}
