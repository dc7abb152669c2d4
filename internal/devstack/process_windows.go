package devstack

import (
	"io/fs"
	"syscall"
)

// childAttributes gives a child a process group of its own, so that Ctrl-C
// reaches armp alone and Postgres stays up until the service has stopped.
func childAttributes(*account) *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}

// owner is nil, as Windows has no root and Postgres always runs as armp's user.
func owner(fs.FileInfo) *account { return nil }
