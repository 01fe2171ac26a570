//go:build unix

package ca

import (
	"syscall"
	"testing"
	"time"

	"github.com/vernier/vernier/internal/ioctest"
)

func TestEchoesTellAQuietServerFromAFrozenOne(t *testing.T) {
	t.Parallel()
	ioc := ioctest.Start(t, database, "")
	ioc.Env["EPICS_CA_CONN_TMO"] = "0.7"
	current := connected(t, dial(t, ioc), "current")
	lost := make(chan struct{}, 1)
	current.Monitor(func(_ Info, _ Value, err error) {
		if err != nil {
			signal(lost)
		}
	})
	select {
	case <-lost:
		t.Fatal("a quiet server was dropped")
	case <-time.After(2 * time.Second):
	}
	ioc.Process.Signal(syscall.SIGSTOP)
	select {
	case <-lost:
	case <-time.After(20 * time.Second):
		t.Fatal("a frozen server was kept")
	}
	ioc.Process.Signal(syscall.SIGCONT)
	if !current.Await(t.Context()) {
		t.Error("the channel did not come back")
	}
}
