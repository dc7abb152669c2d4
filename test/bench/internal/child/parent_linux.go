package child

import "syscall"

// dieWithParent covers a benchmark that is killed. The signal comes when the forking
// thread ends, which in Go takes a goroutine that exits while locked to it; none here does.
func dieWithParent() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
