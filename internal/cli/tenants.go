package cli

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

const erasePollInterval = 100 * time.Millisecond

func (p *program) tenantsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "tenants",
		Short: "List every tenant, or erase one",
		Long: `List every tenant with its revision, size, unpublished backlog and last publish error.
The one whose events are longest overdue comes first.`,
		Example: `  armp tenants
  armp tenants erase acme --confirm acme`,
		Args: refuseUnknownCommand,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return p.withService(func(s service) error {
				list, err := s.Tenants(cmd.Context())
				if err != nil || p.noteIfNone(len(list), "no tenant has been written to") {
					return err
				}
				return p.printTenants(list)
			})
		},
	}
	cmd.AddCommand(p.eraseCommand())
	return cmd
}

func (p *program) eraseCommand() *cobra.Command {
	var confirm string
	var noWait bool
	cmd := &cobra.Command{
		Use:   "erase ID --confirm ID",
		Short: "Remove a tenant for good, history included",
		Long: `Remove all that a tenant has and ever had. This cannot be undone.

Listeners are first told that every tree is empty. Only the revision counter stays.
The service does the work, and goes on with it if this command or a replica is stopped.
The tenant's writes are refused meanwhile.`,
		Example: `  armp tenants erase acme --confirm acme`,
		Args:    takes("ID"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := relations.CheckTenantID(args[0]); err != nil {
				return usageError{err}
			}
			if confirm != args[0] {
				return usageErrorf("this cannot be undone, so --confirm must repeat the tenant's ID")
			}
			if p.tenantFlag != "" && p.tenantFlag != args[0] {
				return usageErrorf("--tenant names another tenant than the one to erase")
			}
			p.tenantFlag = args[0]
			return p.withService(func(s service) error {
				status, err := s.Erase(cmd.Context(), confirm)
				if err == nil && !noWait {
					status, err = p.awaitErasure(cmd.Context(), s, status)
				}
				switch {
				case err != nil:
					return err
				case p.json:
					return p.printJSON(status)
				case status.Erasing:
					return p.printf("Erasing %s; 'armp tenants' shows when it is done.\n", s.scope())
				}
				return p.printf("Erased %s (revision %d).\n", s.scope(), status.Revision)
			})
		},
	}
	cmd.Flags().StringVar(&confirm, "confirm", "", "the tenant's `ID` again, since this cannot be undone")
	requireFlag(cmd, "confirm")
	cmd.Flags().BoolVar(&noWait, "no-wait", false, "return as soon as the erasure has begun")
	return cmd
}

// awaitErasure waits through an outage of up to --timeout, as the erasure itself will.
func (p *program) awaitErasure(ctx context.Context, s service, status relations.TenantStatus) (relations.TenantStatus, error) {
	for answered := time.Now(); status.Erasing; {
		if !guard.Pause(ctx, nil, erasePollInterval) {
			return status, ctx.Err()
		}
		next, err := s.Status(ctx)
		if errors.Is(err, relations.ErrUnavailable) && time.Since(answered) < p.timeout {
			continue
		}
		if err != nil {
			p.notef("the erasure goes on when the service can; 'armp tenants' shows when it is done")
			return status, fmt.Errorf("follow the erasure: %w", err)
		}
		if next.PublishError != "" && status.PublishError == "" {
			p.notef("waiting until listeners can be told: %s", render.Visible(next.PublishError))
		}
		status, answered = next, time.Now()
	}
	return status, nil
}
