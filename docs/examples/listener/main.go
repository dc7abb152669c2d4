// Listener keeps a copy of where every entity is, from armp's tree events, and prints what changes.
// Run it beside `armp dev --demo`, and then move something.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/armp/armp/client"
	"github.com/armp/armp/relations"
)

func main() {
	url := flag.String("nats", nats.DefaultURL, "the NATS server")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, *url, os.Stdout)
	stop()
	if !errors.Is(err, context.Canceled) {
		log.Fatal(err)
	}
}

// place is what is known of one entity.
type place struct {
	revision   int64
	containers []relations.Entity
}

func run(ctx context.Context, url string, out io.Writer) error {
	conn, err := nats.Connect(url, nats.MaxReconnects(-1))
	if err != nil {
		return err
	}
	defer conn.Close()
	armp, err := client.New(conn, client.Options{})
	if err != nil {
		return err
	}
	events, err := armp.Listen(ctx, client.ListenOptions{})
	if err != nil {
		return err
	}
	defer events.Close()

	// NATS keeps nothing, so ask for every tree: now, and whenever events have been missed.
	for {
		_, err := armp.Republish(ctx, client.RepublishOptions{})
		if err == nil {
			err = follow(ctx, events, out)
		}
		if ctx.Err() != nil || !errors.Is(err, client.ErrEventsMissed) && !errors.Is(err, relations.ErrUnavailable) {
			return err
		}
		fmt.Fprintln(out, "starting again:", err)
		select {
		case <-time.After(time.Second):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// follow starts from nothing, since an entity that was deleted while events were missed is not sent again.
func follow(ctx context.Context, events *client.Listener, out io.Writer) error {
	places := map[relations.Entity]place{}
	for {
		event, err := events.Next(ctx)
		if errors.Is(err, client.ErrMalformedEvent) { // Someone else has published on the subject.
			fmt.Fprintln(out, "skipped:", err)
			continue
		}
		if err != nil {
			return err
		}
		before := places[event.Entity]
		if event.Tree.Revision < before.revision { // After a replica fails, an older tree can come late.
			continue
		}
		now := place{revision: event.Tree.Revision}
		for _, node := range event.Tree.Relations {
			if node.RelationType == relations.IsContainedBy {
				now.containers = append(now.containers, node.Entity())
			}
		}
		places[event.Entity] = now
		if !slices.Equal(before.containers, now.containers) {
			fmt.Fprintln(out, event.Entity, "is in", now.containers)
		}
	}
}
