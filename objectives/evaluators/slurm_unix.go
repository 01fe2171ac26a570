//go:build unix

package evaluators

import (
	"os/exec"
	"syscall"
)

// runOnDeath has a program run when Vernier dies, however it does, unless dismiss is called first.
// The second of sleep lets a submission that was on its way arrive. Without a shell, dismiss is nil.
func runOnDeath(argv []string) (dismiss func()) {
	watchdog := exec.Command("/bin/sh", append([]string{"-c", `read -r _; sleep 1; exec "$@"`, "sh"}, argv...)...)
	watchdog.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if _, err := watchdog.StdinPipe(); err != nil || watchdog.Start() != nil {
		return nil
	}
	return func() {
		_ = watchdog.Process.Kill()
		_ = watchdog.Wait()
	}
}
