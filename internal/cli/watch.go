package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/spf13/cobra"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

func (p *program) watchCommand() *cobra.Command {
	var query relations.Query
	var after *int64
	var clientID string
	cmd := &cobra.Command{
		Use:   "watch [PATTERN...]",
		Short: "Follow the entities that find would list",
		Long: `Print each entity that is selected, and then each change to that set, until Ctrl-C.
It waits through an outage, and misses and repeats nothing.

  appeared     it is in the set, or has entered it
  modified     its record has changed
  disappeared  it has left the set
  synced       the lines so far add up to the set at this revision; --after resumes here

` + queryHelp,
		Example: `  armp watch --in BUILDING/hq --filter '(battery<20)'
  armp watch 'ENDPOINT/*' --after 41 --json`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := finishQuery(&query, args); err != nil {
				return err
			}
			ctx, stop := untilInterrupted(cmd.Context())
			defer stop()
			out := newStream(p.stdout)
			options := client.WatchOptions{After: after}
			err := p.withService(func(s service) error {
				p.noteAbsentStart(ctx, s, query, relations.At{}) // It may yet come, so the watch goes on.
				if clientID != "" {
					return p.watchAsClient(ctx, s, clientID, query, options, out)
				}
				return p.watch(ctx, s.Client, query, options, out)
			}, p.stayConnected()...)
			if errors.Is(err, relations.ErrRevisionGone) {
				err = fmt.Errorf("%w\nDrop what you hold, and watch without --after", err)
			}
			return cmp.Or(explainFilter(ignoreInterrupt(ctx, err)), out.flush())
		},
	}
	addQueryFlags(cmd, &query)
	addCounterFlag(cmd, "after", &after, "skip the opening list, and print what has changed since `REVISION`")
	addClientIDFlag(cmd, &clientID, "say hello with this `ID`, so that 'armp subscriptions' lists the watch")
	return cmd
}

// goodbyeTimeout is short, since a client that cannot say goodbye is soon lost anyway.
const goodbyeTimeout = 2 * time.Second

// watchAsClient ends the watch if its session ends, as it does when another client takes its ID during an outage.
func (p *program) watchAsClient(ctx context.Context, s service, id string, query relations.Query, options client.WatchOptions, out *stream) error {
	session, err := s.Hello(ctx, client.HelloOptions{ClientID: id})
	if err != nil {
		return err
	}
	watching, stop := context.WithCancel(ctx)
	go func() {
		<-session.Done()
		stop()
	}()
	err = p.watch(watching, session, query, options, out)
	err = cmp.Or(session.Err(), err)

	leaving, cancel := context.WithTimeout(context.WithoutCancel(ctx), goodbyeTimeout)
	defer cancel()
	if err := session.Close(leaving); err != nil {
		p.notef("could not say goodbye, so the client's ID stays taken until it is lost: %v", err)
	}
	return err
}

// watcher is a client or a session.
type watcher interface {
	Watch(context.Context, relations.Query, client.WatchOptions) iter.Seq2[relations.Notice, error]
}

func (p *program) watch(ctx context.Context, source watcher, query relations.Query, options client.WatchOptions, out *stream) error {
	var begun bool
	note := p.noteOutages("the watch", "has resumed, and missed nothing")
	options.Interrupted = func(err error) error {
		if !begun && errors.Is(err, client.ErrNoService) { // More likely a mistake than an outage.
			return err
		}
		begun = true
		return note(err)
	}
	batch := &noticeBatch{program: p, out: out, lines: newSortedLines(p, out, render.CompareEntities)}
	for notice, err := range source.Watch(ctx, query, options) {
		begun = true
		if err == nil {
			err = batch.add(notice)
		}
		if err == nil && notice.Change == relations.Synced {
			err = out.flush()
		}
		if err != nil {
			return cmp.Or(batch.lines.flush(), err)
		}
	}
	return batch.lines.flush()
}

// noticeBatch prints a watch's notices. As text, each batch is sorted, and its lines have the time at which it began to arrive.
type noticeBatch struct {
	program *program
	out     *stream
	lines   *sortedLines[relations.Entity]
	clock   string
}

func (b *noticeBatch) add(notice relations.Notice) error {
	if b.program.json {
		return b.out.printJSON(notice)
	}
	if b.clock == "" {
		b.clock = time.Now().Format(clockLayout)
	}
	line := fmt.Sprintf("%s  revision %d  ", b.clock, notice.Revision)
	if notice.Change == relations.Synced {
		b.clock = ""
		return cmp.Or(b.lines.flush(), b.out.println(line+string(notice.Change)))
	}
	line += fmt.Sprintf("%-*s  %s", len(relations.Disappeared), notice.Change, render.Entity(notice.Entity))
	for _, part := range []string{render.Visible(notice.AssetType), render.JSON(notice.Properties)} {
		if part != "" {
			line += "  " + part
		}
	}
	return b.lines.add(notice.Entity, line+leaseSuffix(notice.Lease))
}
