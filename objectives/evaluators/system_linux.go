package evaluators

import (
	"os"
	"strconv"
	"syscall"

	"golang.org/x/sys/unix"
)

func familyAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setsid: true, Pdeathsig: syscall.SIGKILL}
}

// otherGroups lists the process groups of a session besides its leader's. timeout(1) and shells
// with job control make them.
func otherGroups(session int) []int {
	var groups []int
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue
		}
		if id, err := unix.Getsid(pid); err != nil || id != session {
			continue
		}
		if group, err := unix.Getpgid(pid); err == nil && group != session && group > 1 {
			groups = append(groups, group)
		}
	}
	return groups
}

// unread counts the bytes that wait in a pipe.
func unread(pipe *os.File) int {
	count, _ := unix.IoctlGetUint32(int(pipe.Fd()), unix.TIOCINQ)
	return int(count)
}
