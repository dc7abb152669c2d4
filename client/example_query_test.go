package client_test

import (
	"context"
	"fmt"

	"github.com/nats-io/nats.go"

	"github.com/armp/armp/client"
	"github.com/armp/armp/relations"
)

func ExampleClient_Query() {
	ctx := context.Background()
	conn := must(nats.Connect(natsURL()))
	defer conn.Close()
	armp := must(client.New(conn, client.Options{Tenant: "query"}))
	must(armp.Apply(ctx, relations.Batch{Changes: []relations.Change{
		relations.NewLink(room, relations.Contains, sensor),
		relations.NewPut(sensor, []byte(`{"battery":12}`)),
	}}))

	answer := must(armp.Query(ctx, `
		MATCH (room:ROOM)-[:CONTAINS]->(e:ENDPOINT) WHERE e.battery < $low
		RETURN room, e.entityId, e.battery`,
		client.QueryOptions{Parameters: map[string]any{"low": 20}}))

	type alarm struct {
		Room     relations.Entity
		EntityID string
		Battery  int
	}
	for _, a := range must(client.CollectRows[alarm](ctx, answer)) {
		fmt.Printf("%s in %s is at %d%%\n", a.EntityID, a.Room, a.Battery)
	}

	// A large answer is better taken a row at a time.
	for row, err := range answer.Rows(ctx) {
		var battery int
		if err == nil {
			err = row.Scan(nil, nil, &battery)
		}
		fmt.Println(battery, err)
	}
	// Output:
	// t-7 in ROOM/101 is at 12%
	// 12 <nil>
}
