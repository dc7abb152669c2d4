package cli

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

func (p *program) statusCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "status",
		Short: "Show the replicas, and how far the tenant's events are behind",
		Long: `Show each replica that answers, with its version and round trip, and then the tenant's
revision and unpublished backlog. It exits with 1 unless a replica answers and can
read the database, so it also serves as a health check.`,
		Example: `  armp status --tenant acme`,
		Args:    takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			return p.withService(func(s service) error { return p.status(cmd.Context(), s) })
		},
	}
}

type replicaLine struct {
	ID               string  `json:"replicaId"`
	Version          string  `json:"version"`
	RoundTripSeconds float64 `json:"roundTripSeconds"`
}

func (p *program) status(ctx context.Context, s service) error {
	replicas, err := s.Replicas(ctx)
	if err != nil {
		return err
	}
	lines := make([]replicaLine, len(replicas))
	for i, replica := range replicas {
		lines[i] = replicaLine{replica.ID, replica.Version, replica.RoundTrip.Seconds()}
	}
	tenant, err := s.Status(ctx)
	if p.json {
		if err != nil {
			return err
		}
		return p.printJSON(struct {
			relations.TenantStatus
			Replicas []replicaLine `json:"replicas"`
		}{tenant, lines})
	}

	sortText(p, lines, func(a, b replicaLine) int { return render.CompareNames(a.ID, b.ID) })
	// The replicas are worth showing even if they cannot reach the database.
	if err := errors.Join(err, printList(p, lines, "REPLICA\tVERSION\tROUND TRIP", func(r replicaLine) []any {
		return []any{render.Word(r.ID), render.Word(r.Version), fmt.Sprintf("%.1f ms", 1000*r.RoundTripSeconds)}
	})); err != nil {
		return err
	}
	if err := p.printf("\n"); err != nil {
		return err
	}
	return p.printTenants([]relations.TenantStatus{tenant})
}

func (p *program) printTenants(list []relations.TenantStatus) error {
	sortText(p, list, func(a, b relations.TenantStatus) int { return render.CompareNames(a.ID, b.ID) })
	return printList(p, list, "TENANT\tREVISION\tRELATIONS\tBACKLOG\tLAST PUBLISH ERROR", func(t relations.TenantStatus) []any {
		name, backlog, failure := render.Word(t.ID), "none", "-"
		if t.Erasing {
			name += " (being erased)"
		}
		if !t.UnpublishedSince.IsZero() {
			age := max(time.Since(t.UnpublishedSince), 0).Round(time.Second)
			backlog = fmt.Sprintf("%s, %v old", count(t.Backlog, "revision"), age)
			if t.OwedEvents > 0 {
				backlog += ", " + count(t.OwedEvents, "event") + " owed"
			}
		}
		if t.PublishError != "" {
			failure = render.Visible(t.PublishError)
		}
		return []any{name, t.Revision, t.Relations, backlog, failure}
	})
}
