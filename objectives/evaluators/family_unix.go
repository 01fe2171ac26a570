//go:build unix

package evaluators

import (
	"fmt"
	"io"
	"os/exec"
	"syscall"
)

// family is a program and its descendants. They have a session of their own, so they can be ended
// together and cannot touch the operator's terminal.
type family struct {
	leader   int
	watchdog *exec.Cmd
}

// watchdogScript kills a process group when its input closes, which happens however Vernier dies.
// The parent-death signal alone would spare grandchildren, and only Linux has it.
const watchdogScript = `read -r group && { read -r _; kill -s KILL -- "-$group"; }`

func startFamily(cmd *exec.Cmd) (*family, error) {
	f := &family{watchdog: exec.Command("/bin/sh", "-c", watchdogScript)}
	f.watchdog.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	var lifeline io.Writer
	lifeline, err := f.watchdog.StdinPipe()
	if err != nil || f.watchdog.Start() != nil {
		f.watchdog, lifeline = nil, io.Discard // A container may have no shell.
	}
	cmd.SysProcAttr = familyAttributes()
	if err := cmd.Start(); err != nil {
		f.dismissWatchdog()
		return nil, err
	}
	f.leader = cmd.Process.Pid
	fmt.Fprintln(lifeline, f.leader)
	return f, nil
}

func (f *family) terminate() { f.signal(syscall.SIGTERM) }

func (f *family) kill() {
	f.signal(syscall.SIGKILL)
	f.dismissWatchdog()
}

// signal ignores errors, which say that nobody is left to receive it.
func (f *family) signal(signal syscall.Signal) {
	_ = syscall.Kill(-f.leader, signal)
	for _, group := range otherGroups(f.leader) {
		_ = syscall.Kill(-group, signal)
	}
}

func (f *family) dismissWatchdog() {
	if f.watchdog != nil {
		_ = f.watchdog.Process.Kill()
		_ = f.watchdog.Wait()
	}
}
