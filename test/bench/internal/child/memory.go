package child

import (
	"fmt"
	"os"
	"strings"
)

// Memory is a process's resident set in bytes. It is zero where there is no /proc to ask.
type Memory struct{ Now, Peak int64 }

// Memory returns the process's resident set.
func (p *Process) Memory() Memory {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid))
	field := func(name string) int64 {
		var kibibytes int64
		_, value, _ := strings.Cut(string(status), name)
		_, _ = fmt.Sscan(value, &kibibytes)
		return kibibytes << 10
	}
	return Memory{Now: field("VmRSS:"), Peak: field("VmHWM:")}
}
