package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

func (p *program) eventsCommand() *cobra.Command {
	var options client.ListenOptions
	var republish bool
	var under *relations.Entity
	cmd := &cobra.Command{
		Use:   "events",
		Short: "Follow changes to trees, or send the trees again",
		Long: `Print a line for each entity whose tree changes, until Ctrl-C. With --json the line
holds the new tree. Events from before the start, or from while NATS was out of
reach, are not replayed.

With --republish, have the tenant's current trees sent again to every listener, and
exit. That fills a listener that starts from nothing, so start the listener first.`,
		Example: `  armp events
  armp events --all-tenants --json
  armp events --republish --under BUILDING/hq`,
		Args: takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			switch {
			case options.AllTenants && p.tenantFlag != "":
				return usageErrorf("--all-tenants and --tenant cannot go together")
			case options.AllTenants && republish:
				return usageErrorf("--republish takes one tenant at a time, so not --all-tenants")
			case republish:
				return p.republish(cmd.Context(), under)
			case under != nil:
				return usageErrorf("--under goes with --republish")
			}
			ctx, stop := untilInterrupted(cmd.Context())
			defer stop()
			err := p.withService(func(s service) error { return p.followEvents(ctx, s, options) }, p.stayConnected()...)
			return ignoreInterrupt(ctx, err)
		},
	}
	cmd.Flags().BoolVar(&options.AllTenants, "all-tenants", false, "follow every tenant")
	cmd.Flags().BoolVar(&republish, "republish", false, "send the current trees again, and exit")
	addEntityFlag(cmd, "under", &under, "republish only this `ENTITY` and all below it")
	return cmd
}

func (p *program) followEvents(ctx context.Context, s service, options client.ListenOptions) error {
	subscription, err := s.Listen(ctx, options)
	if err != nil {
		return err
	}
	defer subscription.Close()

	scope := s.scope()
	if options.AllTenants {
		scope = "every tenant"
	}
	p.notef("listening to %s of %s; Ctrl-C stops", scope, s.where())

	names := &eventNames{service: s, warn: func(err error) { p.notef("warning: cannot tell above from below for now: %v", err) }}
	for {
		event, err := subscription.Next(ctx)
		if errors.Is(err, client.ErrEventsMissed) || errors.Is(err, client.ErrMalformedEvent) {
			p.notef("warning: %v", err)
			continue
		}
		if err != nil {
			return err
		}
		if err := p.printEvent(ctx, event, names, options.AllTenants); err != nil {
			return err
		}
	}
}

type eventJSON struct {
	TenantID string `json:"tenantId"`
	relations.Entity
	Revision      int64           `json:"revision"`
	CorrelationID string          `json:"correlationId"`
	Time          time.Time       `json:"time"`
	Tree          json.RawMessage `json:"tree"`
}

func (p *program) printEvent(ctx context.Context, event client.Event, names *eventNames, showTenant bool) error {
	if p.json {
		return p.printJSON(eventJSON{
			TenantID: event.TenantID, Entity: event.Entity, Revision: event.Tree.Revision,
			CorrelationID: event.CorrelationID, Time: event.Time.UTC(), Tree: event.Tree.JSON,
		})
	}
	subject := render.Entity(event.Entity)
	if showTenant {
		subject = render.Word(event.TenantID) + "  " + subject
	}
	return p.printf("%s  revision %d  %s  %s\n",
		event.Time.Format(clockLayout), event.Tree.Revision, subject, summarize(names.resolve(ctx, event)))
}

func summarize(tree relations.Tree, sidesKnown bool) string {
	above, below := render.Halves(tree)
	summary := fmt.Sprintf("%s above, %d below", count(countNodes(above), "relation"), countNodes(below))
	if !sidesKnown {
		summary = count(countNodes(tree.Relations), "relation")
	}
	switch {
	case tree.Partial:
		return summary + " (cut)"
	case len(tree.Relations) == 0:
		return "no relations"
	}
	return summary
}

func countNodes(nodes []relations.Node) int {
	n := len(nodes)
	for _, node := range nodes {
		n += countNodes(node.Relations)
	}
	return n
}
