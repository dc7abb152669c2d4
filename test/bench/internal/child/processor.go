package child

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"time"
)

// ProcessorTime returns the user and system time that the process has had. It is zero where there is no /proc to ask.
func (p *Process) ProcessorTime() time.Duration {
	const tick, userField = 10 * time.Millisecond, 11 // Counted after the program's name, which may hold spaces.
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", p.cmd.Process.Pid))
	fields := bytes.Fields(stat[bytes.LastIndexByte(stat, ')')+1:])
	if len(fields) < userField+2 {
		return 0
	}
	var user, system time.Duration
	_, _ = fmt.Sscan(string(fields[userField])+" "+string(fields[userField+1]), &user, &system)
	return (user + system) * tick
}

// AwaitIdle waits until the process has gone a tenth of a second without using a processor.
func (p *Process) AwaitIdle(ctx context.Context) error {
	return p.Await(ctx, "be idle", func() (bool, error) {
		before := p.ProcessorTime()
		time.Sleep(100 * time.Millisecond)
		return p.ProcessorTime() == before, nil
	})
}
