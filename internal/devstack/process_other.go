//go:build unix && !linux

package devstack

import "syscall"

// stopWithParent has no parent-death signal to ask for. The next start stops
// whatever a killed armp leaves running.
func stopWithParent(*syscall.SysProcAttr) {}
