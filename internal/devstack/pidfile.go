package devstack

import (
	"path/filepath"
	"strconv"
	"strings"
)

var pidFileName = filepath.Join(dataName, "postmaster.pid")

// pidFile is what a server last wrote about itself. It stays behind if the server is killed.
type pidFile struct {
	text  string
	pid   int
	host  string
	port  int
	ready bool
}

// readPIDFile reports false if the file is absent or not yet complete.
func (f *folder) readPIDFile() (pidFile, bool) {
	// As in Postgres's pidfile.h, but from zero.
	const pidLine, portLine, hostLine, statusLine = 0, 3, 5, 7

	text, err := f.ReadFile(pidFileName)
	lines := strings.Split(string(text), "\n")
	if err != nil || len(lines) <= statusLine {
		return pidFile{}, false
	}
	line := func(n int) string { return strings.TrimSpace(lines[n]) }
	pid, pidErr := strconv.Atoi(line(pidLine))
	port, portErr := strconv.Atoi(line(portLine))
	file := pidFile{text: string(text), pid: pid, host: line(hostLine), port: port, ready: line(statusLine) == "ready"}
	return file, pidErr == nil && portErr == nil
}
