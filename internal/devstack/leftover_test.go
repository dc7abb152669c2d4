package devstack

import (
	"strconv"
	"strings"
	"testing"
)

// Where there is no parent-death signal, this is what a killed armp leaves.
func TestServerLeftRunningIsStoppedAndReplaced(t *testing.T) {
	t.Parallel()
	old := startPostgres(t, PostgresOptions{})
	leaveNote(t, old.URL())

	successor := startPostgres(t, PostgresOptions{Dir: old.folder.Name()})
	wantNote(t, successor.URL())
	wantMessage(t, old.Wait(patientContext(t)), "died")
}

func TestStalePIDFileHarmsNoOtherServer(t *testing.T) {
	t.Parallel()
	// The worst bystander: a Postgres, run by the same user, that takes the same password.
	bystander := startPostgres(t, PostgresOptions{})
	p := startPostgres(t, PostgresOptions{StandbyOf: bystander})
	file, ok := p.folder.readPIDFile()
	if !ok {
		t.Fatal("no pid file")
	}
	must(t, p.Stop())
	plant := func(pid, port int) {
		lines := strings.Split(file.text, "\n")
		lines[0], lines[3] = strconv.Itoa(pid), strconv.Itoa(port)
		must(t, p.folder.WriteFile(pidFileName, []byte(strings.Join(lines, "\n")), 0o600))
		must(t, p.folder.account.give(p.folder.Root, pidFileName))
	}

	t.Log("the bystander has the pid and the port")
	plant(bystander.server.pid(), bystander.port)
	must(t, p.clearLeftover(patientContext(t)))
	execute(t, bystander.URL(), `SELECT`)

	t.Log("the bystander has the pid, as after a reboot")
	plant(bystander.server.pid(), p.port)
	must(t, p.Restart(patientContext(t)))
	execute(t, bystander.URL(), `SELECT`)
}
