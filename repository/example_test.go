package repository_test

import (
	"context"
	"fmt"

	"github.com/armp/armp/relations"
	"github.com/armp/armp/repository"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A copy takes a tenant's contents once, and from then on only its changes.
func Example() {
	ctx := context.Background()
	graph := must(repository.Open(ctx, databaseURL()))
	defer graph.Close()
	sensor := relations.Entity{Type: "ENDPOINT", ID: "t-7"}
	moveTo := func(room string) {
		move := relations.NewMove(sensor, relations.Entity{Type: "ROOM", ID: room})
		must(graph.Commit(ctx, repository.Write{Tenant: "acme", Batch: relations.Batch{Changes: []relations.Change{move}}}))
	}

	moveTo("101")
	first := must(graph.Read(ctx, repository.ReadOptions{Tenant: "acme"}))
	defer first.Close()
	for change, err := range first.Contents(ctx) {
		fmt.Println(must(change, err).Link())
	}

	moveTo("102")
	second := must(graph.Read(ctx, repository.ReadOptions{Tenant: "acme"}))
	defer second.Close()
	for entry, err := range second.Changes(ctx, first.Version()) {
		fmt.Println(must(entry, err).Revision, entry.Op, entry.Link())
	}
	// Output:
	// ROOM/101 CONTAINS ENDPOINT/t-7
	// 2 unlink ROOM/101 CONTAINS ENDPOINT/t-7
	// 2 link ROOM/102 CONTAINS ENDPOINT/t-7
}
