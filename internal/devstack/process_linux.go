package devstack

import "syscall"

// stopWithParent asks for Postgres's fast shutdown when armp dies.
func stopWithParent(attr *syscall.SysProcAttr) { attr.Pdeathsig = syscall.SIGINT }
