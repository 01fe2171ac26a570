//go:build unix && !linux

package evaluators

import (
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

func familyAttributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setsid: true} }

// otherGroups finds none without /proc.
func otherGroups(int) []int { return nil }

// unread counts the bytes that wait in a pipe.
func unread(pipe *os.File) int {
	const fionread = 0x4004667f
	count, _ := unix.IoctlGetInt(int(pipe.Fd()), fionread)
	return count
}
