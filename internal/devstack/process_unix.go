//go:build unix

package devstack

import (
	"io/fs"
	"syscall"
)

// childAttributes gives a child its user, and a process group of its own, so that
// Ctrl-C reaches armp alone and Postgres stays up until the service has stopped.
func childAttributes(as *account) *syscall.SysProcAttr {
	attr := &syscall.SysProcAttr{Setpgid: true}
	if as != nil {
		attr.Credential = &syscall.Credential{Uid: as.uid, Gid: as.gid}
	}
	stopWithParent(attr)
	return attr
}

// owner returns the account that owns a file, or nil if root does.
func owner(info fs.FileInfo) *account {
	stat := info.Sys().(*syscall.Stat_t)
	if stat.Uid == 0 {
		return nil
	}
	return &account{uid: stat.Uid, gid: stat.Gid}
}
