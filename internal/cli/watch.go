package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

func (p *program) watchCommand() *cobra.Command {
	var query relations.Query
	var after *int64
	cmd := &cobra.Command{
		Use:   "watch [PATTERN...]",
		Short: "Follow the entities that find would list",
		Long: `Print each entity that is selected, and then each change to that set, until Ctrl-C.
It sits out an outage, and misses and repeats nothing.

  appeared     it is in the set, or has entered it
  modified     its record has changed
  disappeared  it has left the set
  synced       the lines so far add up to the set at this revision; --after resumes here

` + queryHelp,
		Example: `  armp watch --under BUILDING/hq --filter '(battery<20)'
  armp watch 'ENDPOINT/*' --after 41 --json`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := finishQuery(&query, args); err != nil {
				return err
			}
			ctx, stop := untilInterrupted(cmd.Context())
			defer stop()
			out := newStream(p.stdout)
			err := p.withService(func(s service) error { return p.watch(ctx, s, query, after, out) }, p.stayConnected()...)
			if errors.Is(err, relations.ErrRevisionGone) {
				err = fmt.Errorf("%w\nDrop what you hold, and watch without --after", err)
			}
			return cmp.Or(explainFilter(ignoreInterrupt(ctx, err)), out.flush())
		},
	}
	addQueryFlags(cmd, &query)
	addCounterFlag(cmd, "after", &after, "skip the opening list, and print what has changed since `REVISION`")
	return cmd
}

func (p *program) watch(ctx context.Context, s service, query relations.Query, after *int64, out *stream) error {
	var begun, interrupted bool
	options := client.WatchOptions{After: after, Interrupted: func(err error) error {
		switch {
		case !begun && errors.Is(err, client.ErrNoService): // More likely a mistake than an outage.
			return err
		case err == nil:
			p.notef("the watch has resumed, and missed nothing")
		case !interrupted:
			p.notef("the watch is interrupted, and will resume by itself: %v", err)
		}
		begun, interrupted = true, err != nil
		return nil
	}}
	for notice, err := range s.Watch(ctx, query, options) {
		if begun = true; err == nil {
			err = p.printNotice(out, notice)
		}
		if err == nil && notice.Change == relations.Synced {
			err = out.flush()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *program) printNotice(out *stream, notice relations.Notice) error {
	if p.json {
		return out.printJSON(notice)
	}
	line := fmt.Sprintf("%s  revision %d  ", time.Now().Format(clockLayout), notice.Revision)
	if notice.Change == relations.Synced {
		return out.println(line + string(notice.Change))
	}
	line += fmt.Sprintf("%-*s  %s", len(relations.Disappeared), notice.Change, render.Entity(notice.Entity))
	for _, part := range []string{render.Visible(notice.AssetType), render.JSON(notice.Properties)} {
		if part != "" {
			line += "  " + part
		}
	}
	return out.println(line)
}
