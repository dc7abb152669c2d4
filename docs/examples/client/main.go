// Client fits a room with a sensor, finds the building's low batteries, and watches one leave.
// Run it beside `armp dev`. It writes to the tenant "example".
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/nats-io/nats.go"

	"github.com/armp/armp/client"
	"github.com/armp/armp/relations"
)

var (
	building = relations.Entity{Type: "BUILDING", ID: "hq"}
	workshop = relations.Entity{Type: "BUILDING", ID: "workshop"}
	room     = relations.Entity{Type: "ROOM", ID: "101"}
	sensor   = relations.Entity{Type: "ENDPOINT", ID: "t-7"}

	lowBatteries = relations.Query{In: &building, Filter: "(battery<20)"}
)

func main() {
	url := flag.String("nats", nats.DefaultURL, "the NATS server")
	flag.Parse()
	if err := run(context.Background(), *url, os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, url string, out io.Writer) error {
	conn, err := nats.Connect(url)
	if err != nil {
		return err
	}
	defer conn.Close()
	armp, err := client.New(conn, client.Options{Tenant: "example"})
	if err != nil {
		return err
	}

	// A batch is written whole, or not at all.
	if _, err := armp.Apply(ctx, relations.Batch{Changes: []relations.Change{
		relations.NewLink(building, relations.Contains, room),
		relations.NewMove(sensor, room),
		relations.NewPut(sensor, []byte(`{"battery":17}`)),
	}}); err != nil {
		return err
	}

	for match, err := range armp.Find(ctx, lowBatteries, client.FindOptions{}) {
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "found %s: %s\n", match.Entity, match.Properties)
	}

	for notice, err := range armp.Watch(ctx, lowBatteries, client.WatchOptions{}) {
		if err != nil {
			return err
		}
		if notice.Change == relations.Synced { // The opening list is complete.
			if _, err := armp.Move(ctx, sensor, workshop, client.MoveOptions{}); err != nil {
				return err
			}
			continue
		}
		fmt.Fprintln(out, notice.Entity, notice.Change)
		if notice.Change == relations.Disappeared {
			break
		}
	}
	return nil
}
