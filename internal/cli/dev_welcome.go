package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/cli/demo"
	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

// devEndpoints says where a running "armp dev" can be found.
type devEndpoints struct {
	NATSURL  string `json:"natsUrl"`
	Instance string `json:"instance"`
	OpsAddr  string `json:"opsAddr"`
	HTTPAddr string `json:"httpAddr"`
	DataDir  string `json:"dataDir,omitempty"` // Empty if the database is the user's own.
}

// welcome loads the demo if asked to, and then says where the service is and what to try.
func (p *program) welcome(ctx context.Context, s service, endpoints devEndpoints, wantDemo bool) error {
	if wantDemo {
		if err := p.loadDemo(ctx, s); err != nil {
			return fmt.Errorf("load the demo: %w", err)
		}
	}
	tour, err := chooseTour(ctx, s)
	if err != nil {
		return err
	}
	self := invocation{
		powerShell: runtime.GOOS == "windows",
		program:    ownCommand(),
		settings: neededSettings(
			setting{name: "NATS_URLS", value: endpoints.NATSURL, fallback: nats.DefaultURL},
			setting{name: "INSTANCE_NAME", value: endpoints.Instance, fallback: "am"},
			setting{name: "ARMP_TENANT", value: s.tenant, fallback: app.DefaultTenant},
		),
	}
	commands := make([]string, len(tour))
	for i, args := range tour {
		commands[i] = self.line(args)
	}

	if p.json {
		return p.printJSON(struct {
			devEndpoints
			TenantID string   `json:"tenantId"`
			Commands []string `json:"commands"`
		}{endpoints, s.tenant, commands})
	}
	return p.printf(`
armp is ready. Ctrl-C stops it, and keeps the data.

  explorer  http://%s/
  REST      http://%[1]s/am/api/v1
  NATS      %s
  health    http://%s/readyz
  data      %s

Try these in another terminal:

  %s

`, endpoints.HTTPAddr, endpoints.NATSURL, endpoints.OpsAddr, render.Visible(cmp.Or(endpoints.DataDir, "in your own database")), strings.Join(commands, "\n  "))
}

func (p *program) loadDemo(ctx context.Context, s service) error {
	_, err := s.Apply(ctx, relations.Batch{Changes: demo.Changes(), IfRevision: new(int64(0))})
	switch {
	case errors.Is(err, relations.ErrRevisionMismatch):
		p.notef("%s has been written to, so --demo leaves it as it is; another --tenant gets a fresh demo", s.scope())
	case err != nil:
		return err
	default:
		p.notef("loaded the demo into %s", s.scope())
	}
	return nil
}

// chooseTour returns the arguments of three commands that suit what the tenant holds now.
func chooseTour(ctx context.Context, s service) ([][]string, error) {
	status, err := s.Status(ctx)
	if err != nil {
		return nil, err
	}
	if status.Revision == 0 {
		return [][]string{
			{"link", "BUILDING/example", "CONTAINS", "ROOM/example"},
			{"link", "ROOM/example", "CONTAINS", "ENDPOINT/example"},
			{"tree", "ROOM/example"},
		}, nil
	}
	containers, err := s.Relations(ctx, demo.Tracker, client.RelationsOptions{RelationType: relations.IsContainedBy})
	if err != nil {
		return nil, err
	}
	if len(containers.Relations) != 1 { // The data is the user's own, so the tour only reads.
		return [][]string{{"find", "--roots"}, {"history", "--limit", "10"}, {"status"}}, nil
	}
	// An earlier tour may have moved the tracker, and this move should do something too.
	elsewhere := demo.TrackerRooms[0]
	if containers.Relations[0].Entity() == elsewhere {
		elsewhere = demo.TrackerRooms[1]
	}
	return [][]string{
		{"tree", demo.Headquarters.String()},
		{"move", demo.Tracker.String(), "--to", elsewhere.String()},
		{"find", "--in", elsewhere.String(), "--filter", "(battery<20)"},
	}, nil
}

// neededSettings drops the settings that have their default values. Another terminal may have
// this one's variables or none, and a pasted command must work in both.
func neededSettings(settings ...setting) []setting {
	return slices.DeleteFunc(settings, func(s setting) bool {
		return s.value == s.fallback && cmp.Or(os.Getenv(s.name), s.fallback) == s.value
	})
}
