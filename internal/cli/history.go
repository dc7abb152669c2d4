package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

func (p *program) historyCommand() *cobra.Command {
	var options client.HistoryOptions
	var limit int // 0 for all.
	cmd := &cobra.Command{
		Use:   "history [ENTITY]",
		Short: "List or follow the changes that writes have made",
		Long: `List the tenant's changes, newest first, or those to one entity's record and own relations.
--json prints one a line, with its write's correlationId.

--in keeps what has happened in a place: each change whose entity, or both of whose ends,
were that place or inside it just before or just after the write. For the net effect of
many writes, see 'armp diff'.

--former-names goes on into the entity's earlier names, and marks each change of a rename.

With --after they come oldest first, and --json marks the last of each revision with
"last":true, which is the point to resume from. --follow then waits for more until
Ctrl-C. It waits through an outage, and misses and repeats nothing.`,
		Example: `  armp history --limit 20
  armp history ENDPOINT/t-7 --since 2026-03-01T00:00:00Z
  armp history --in BUILDING/hq --since 2026-03-01
  armp history METER/m9 --former-names
  armp history --after 41 --follow --json`,
		Args: takesOptional(0, "ENTITY"),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if len(args) > 0 {
				options.Entity = new(relations.Entity)
				if *options.Entity, err = parseEntity("ENTITY", args[0]); err != nil {
					return err
				}
			}
			switch {
			case options.After != nil && !options.Since.IsZero():
				return usageErrorf("--after and --since cannot go together")
			case options.Follow && options.After == nil:
				return usageErrorf("--follow needs --after REVISION; 0 is the beginning, and 'armp status' shows the latest")
			case options.Follow && !options.Until.IsZero():
				return usageErrorf("--follow and --until cannot go together")
			}
			if err := checkPeriod(options.Period); err != nil {
				return err
			}
			out := newStream(p.stdout)
			if options.Follow {
				err = p.followHistory(cmd.Context(), options, limit, out)
			} else {
				err = p.withService(func(s service) error { return p.listHistory(cmd.Context(), s, options, limit, out) })
			}
			if errors.Is(err, relations.ErrRevisionGone) && options.After != nil {
				err = fmt.Errorf("%w\nStart a copy again from 'armp export', and go on after its revision", err)
			}
			return cmp.Or(err, out.flush())
		},
	}
	addEntityFlag(cmd, "in", &options.In, "keep the changes to `ENTITY` and all that it contains")
	addPeriodFlags(cmd, &options.Period)
	addFormerNamesFlag(cmd, &options.FormerNames)
	addCountFlag(cmd, "limit", &limit, "stop after `N` changes in all")
	addCounterFlag(cmd, "after", &options.After, "list what has changed since `REVISION`, oldest first")
	cmd.Flags().BoolVar(&options.Follow, "follow", false, "with --after, wait for more until Ctrl-C")
	return cmd
}

func (p *program) followHistory(ctx context.Context, options client.HistoryOptions, limit int, out *stream) error {
	ctx, stop := untilInterrupted(ctx)
	defer stop()
	options.Interrupted = p.noteOutages("the history", "has resumed, and missed nothing")
	return ignoreInterrupt(ctx, p.withService(func(s service) error {
		// A service that is absent at the start is more likely a mistake than an outage. A quiet
		// follower gives no sign of having begun, so an empty period is asked for first.
		nothing := client.HistoryOptions{After: options.After, Period: relations.Period{Until: relations.At{Revision: options.After}}}
		for _, err := range s.History(ctx, nothing) {
			if err != nil {
				return err
			}
		}
		p.notef("following %s after revision %d; Ctrl-C stops", s.scope(), *options.After)
		return p.listHistory(ctx, s, options, limit, out)
	}, p.stayConnected()...))
}

func (p *program) listHistory(ctx context.Context, s service, options client.HistoryOptions, limit int, out *stream) error {
	listed := 0
	for entry, err := range s.History(ctx, options) {
		if err == nil {
			err = p.printHistoryEntry(out, entry, options.After != nil)
		}
		listed++
		if err != nil {
			return err
		}
		if listed == limit {
			err = out.flush()
			if !entry.Last {
				p.notef("revision %d has more changes than --limit lets through", entry.Revision)
			}
			return err
		}
	}
	if listed == 0 && !p.noteAbsentStart(ctx, s, relations.Query{In: options.In}, options.Until) {
		p.notef("no changes match in %s", s.scope())
	}
	return nil
}

func (p *program) printHistoryEntry(out *stream, entry client.HistoryEntry, resumable bool) error {
	if p.json {
		return out.printJSON(struct {
			relations.HistoryEntry
			Last bool `json:"last,omitempty"`
		}{entry.HistoryEntry, resumable && entry.Last})
	}
	line := fmt.Sprintf("%s  revision %d  %s%s", entry.Time.Format(revisionTimeLayout), entry.Revision, render.Change(entry.Change), leaseSuffix(entry.Lease))
	if entry.RenamedFrom != (relations.Entity{}) {
		line += "  (rename of " + render.Entity(entry.RenamedFrom) + ")"
	}
	if entry.Caller != "" {
		line += "  by " + render.Word(entry.Caller)
	}
	return out.println(line)
}
