package client_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/armp/armp/client"
	"github.com/armp/armp/relations"
)

var (
	floor  = relations.Entity{Type: "FLOOR", ID: "1"}
	room   = relations.Entity{Type: "ROOM", ID: "101"}
	sensor = relations.Entity{Type: "ENDPOINT", ID: "t-7"}
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func Example() {
	ctx := context.Background()
	conn := must(nats.Connect(natsURL()))
	defer conn.Close()
	armp := must(client.New(conn, client.Options{Tenant: "acme"}))

	must(armp.Link(ctx, floor, relations.Contains, room))
	must(armp.Link(ctx, room, relations.Contains, sensor))

	list := must(armp.Relations(ctx, room, client.RelationsOptions{}))
	for _, relation := range list.Relations {
		fmt.Println(room, relation.RelationType, relation.Entity())
	}

	// A sensor has nothing below it, so its tree is the way up.
	tree := must(armp.Tree(ctx, sensor, client.TreeOptions{}))
	for above := tree.Relations; len(above) > 0; above = above[0].Relations {
		fmt.Println(sensor, "is in", above[0].Entity())
	}
	// Output:
	// ROOM/101 CONTAINS ENDPOINT/t-7
	// ROOM/101 IS_CONTAINED_BY FLOOR/1
	// ENDPOINT/t-7 is in ROOM/101
	// ENDPOINT/t-7 is in FLOOR/1
}

func ExampleClient_Apply() {
	ctx := context.Background()
	conn := must(nats.Connect(natsURL()))
	defer conn.Close()
	armp := must(client.New(conn, client.Options{Tenant: "batches"}))

	result := must(armp.Apply(ctx, relations.Batch{Changes: []relations.Change{
		relations.NewLink(floor, relations.Contains, room),
		relations.NewMove(sensor, room),
	}}))
	fmt.Println("revision", result.Revision)

	_, err := armp.Apply(ctx, relations.Batch{
		Changes:    []relations.Change{relations.NewLink(sensor, relations.Contains, floor)},
		IfRevision: &result.Revision,
	})
	if errors.Is(err, relations.ErrLoop) {
		fmt.Println(err)
	}
	// Output:
	// revision 1
	// changes[0]: containment would loop: ENDPOINT/t-7 > FLOOR/1 > ROOM/101 > ENDPOINT/t-7
}

func ExampleClient_Listen() {
	ctx := context.Background()
	conn := must(nats.Connect(natsURL()))
	defer conn.Close()
	armp := must(client.New(conn, client.Options{Tenant: "listeners"}))

	events := must(armp.Listen(ctx, client.ListenOptions{}))
	defer events.Close()
	must(armp.Move(client.WithCorrelationID(ctx, "work-order-12"), sensor, room, client.MoveOptions{}))

	for range 2 {
		event := must(events.Next(ctx))
		fmt.Println(event.CorrelationID, event.Entity, event.Tree.Relations[0].RelationType, event.Tree.Relations[0].Entity())
	}
	// Unordered output:
	// work-order-12 ROOM/101 CONTAINS ENDPOINT/t-7
	// work-order-12 ENDPOINT/t-7 IS_CONTAINED_BY ROOM/101
}

func ExampleClient_Put() {
	ctx := context.Background()
	conn := must(nats.Connect(natsURL()))
	defer conn.Close()
	armp := must(client.New(conn, client.Options{Tenant: "records"}))

	must(armp.Put(ctx, sensor, []byte(`{"model":"TH-200","battery":80}`), client.PutOptions{}))
	record := must(armp.Get(ctx, sensor, client.GetOptions{}))

	// This changes the record only if no one else has since it was read.
	ifUnchanged := client.PutOptions{Merge: true, IfRecordRevision: new(record.RecordRevision)}
	must(armp.Put(ctx, sensor, []byte(`{"battery":17}`), ifUnchanged))
	if _, err := armp.Put(ctx, sensor, []byte(`{"battery":79}`), ifUnchanged); errors.Is(err, relations.ErrRevisionMismatch) {
		fmt.Println("too late")
	}

	record = must(armp.Get(ctx, sensor, client.GetOptions{}))
	fmt.Printf("generation %d: %s\n", *record.Generation, record.Properties)
	// Output:
	// too late
	// generation 1: {"battery":17,"model":"TH-200"}
}

func ExampleClient_Find() {
	ctx := context.Background()
	conn := must(nats.Connect(natsURL()))
	defer conn.Close()
	armp := must(client.New(conn, client.Options{Tenant: "searches"}))

	must(armp.Apply(ctx, relations.Batch{Changes: []relations.Change{
		relations.NewLink(floor, relations.Contains, room),
		relations.NewLink(room, relations.Contains, sensor),
		relations.NewPut(sensor, []byte(`{"battery":17}`)),
	}}))

	for match, err := range armp.Find(ctx, relations.Query{In: &floor, Filter: "(battery<20)"}, client.FindOptions{}) {
		if err != nil {
			panic(err)
		}
		fmt.Printf("%s, %d levels down: %s\n", match.Entity, *match.Distance, match.Properties)
	}
	// Output:
	// ENDPOINT/t-7, 2 levels down: {"battery":17}
}

func ExampleClient_Watch() {
	ctx := context.Background()
	conn := must(nats.Connect(natsURL()))
	defer conn.Close()
	armp := must(client.New(conn, client.Options{Tenant: "watchers"}))

	must(armp.Link(ctx, room, relations.Contains, sensor))
	must(armp.Put(ctx, sensor, []byte(`{"battery":17}`), client.PutOptions{}))

	for notice, err := range armp.Watch(ctx, relations.Query{In: &floor, Filter: "(battery<20)"}, client.WatchOptions{}) {
		if err != nil {
			panic(err)
		}
		if notice.Change != relations.Synced {
			fmt.Println(notice.Entity, notice.Change, "at revision", notice.Revision)
			break
		}
		// Keep this revision, to resume from with WatchOptions.After.
		fmt.Println("up to date at revision", notice.Revision)
		must(armp.Move(ctx, room, floor, client.MoveOptions{})) // The sensor comes along.
	}
	// Output:
	// up to date at revision 2
	// ENDPOINT/t-7 appeared at revision 3
}

func ExampleClient_Import() {
	ctx := context.Background()
	conn := must(nats.Connect(natsURL()))
	defer conn.Close()
	armp := must(client.New(conn, client.Options{Tenant: "imports"}))

	// Each file takes the place of the last one that was sent as this dataset.
	options := client.ImportOptions{Dataset: "north", Replace: true}
	for _, register := range []string{
		"type,id,parentType,parentId,seats\nROOM,101,FLOOR,1,8\nROOM,102,FLOOR,1,4\n",
		"type,id,parentType,parentId,seats\nROOM,101,FLOOR,1,12\n",
	} {
		file := strings.NewReader(register)
		result := must(armp.Import(ctx, file, file.Size(), options))
		fmt.Printf("revision %d: %d linked, %d unlinked, %d records put\n", result.Revision, result.Linked, result.Unlinked, result.RecordsPut)
	}
	// Output:
	// revision 1: 2 linked, 0 unlinked, 2 records put
	// revision 2: 0 linked, 1 unlinked, 1 records put
}

func ExampleClient_Export() {
	ctx := context.Background()
	conn := must(nats.Connect(natsURL()))
	defer conn.Close()
	armp := must(client.New(conn, client.Options{Tenant: "exports"}))

	must(armp.Link(ctx, room, relations.Contains, sensor))
	must(armp.Link(ctx, floor, relations.Contains, room))

	must(armp.Export(ctx, os.Stdout, client.ExportOptions{In: &floor}))
	// Output:
	// sourceType,sourceId,relationType,targetType,targetId
	// FLOOR,1,CONTAINS,ROOM,101
	// ROOM,101,CONTAINS,ENDPOINT,t-7
}

func ExampleClient_History() {
	ctx := context.Background()
	conn := must(nats.Connect(natsURL()))
	defer conn.Close()
	armp := must(client.New(conn, client.Options{Tenant: "history"}))

	linked := must(armp.Link(ctx, room, relations.Contains, sensor))
	must(armp.Unlink(ctx, room, relations.Contains, sensor))

	for entry, err := range armp.History(ctx, client.HistoryOptions{Entity: &sensor}) {
		if err != nil {
			panic(err)
		}
		fmt.Println(entry.Revision, entry.Op, entry.Link())
	}

	then := must(armp.Tree(ctx, sensor, client.TreeOptions{At: relations.At{Revision: &linked.Revision}}))
	fmt.Println("it was in", then.Relations[0].Entity())
	// Output:
	// 2 unlink ROOM/101 CONTAINS ENDPOINT/t-7
	// 1 link ROOM/101 CONTAINS ENDPOINT/t-7
	// it was in ROOM/101
}

func ExampleClient_Diff() {
	ctx := context.Background()
	conn := must(nats.Connect(natsURL()))
	defer conn.Close()
	armp := must(client.New(conn, client.Options{Tenant: "diffs"}))

	must(armp.Link(ctx, floor, relations.Contains, room))
	linked := must(armp.Link(ctx, room, relations.Contains, sensor))

	for difference, err := range armp.Diff(ctx, relations.At{Revision: &linked.Revision}, client.DiffOptions{In: &floor}) {
		if err != nil {
			panic(err)
		}
		fmt.Println(difference.Change, difference.Entity, "to", difference.To)
	}
	// Output:
	// added ENDPOINT/t-7 to ROOM/101
}

func ExampleClient_Announce() {
	ctx := context.Background()
	conn := must(nats.Connect(natsURL()))
	defer conn.Close()
	armp := must(client.New(conn, client.Options{Tenant: "discovery"}))

	billing := client.Announcement{
		Entity:     relations.Entity{Type: relations.ServiceType, ID: "billing"},
		Properties: []byte(`{"address":"10.0.0.7:9000","interfaces":["invoices"]}`),
		TTL:        30 * time.Second,
	}
	// Announce returns when its context ends, which in a real service is at shutdown.
	running, shutDown := context.WithCancel(ctx)
	defer shutDown()
	err := armp.Announce(running, billing, client.AnnounceOptions{Published: func(string, relations.Result) {
		fmt.Println("invoices are at", must(armp.Locate(ctx, "invoices", client.LocateOptions{})).Address)
		shutDown()
	}})
	if err != nil {
		panic(err)
	}

	fmt.Println(len(must(armp.Services(ctx, client.ServicesOptions{}))), "services are left")
	// Output:
	// invoices are at 10.0.0.7:9000
	// 0 services are left
}
