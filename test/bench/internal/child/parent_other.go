//go:build !linux

package child

import "syscall"

// dieWithParent has no signal to ask for, so a benchmark that is killed leaves its children.
func dieWithParent() *syscall.SysProcAttr { return nil }
