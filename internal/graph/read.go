package graph

import (
	"context"
	"time"

	"github.com/armp/armp/relations"
	"github.com/armp/armp/repository"
)

// maxReadWait and one silent round trip stay under the five seconds in which an outage is answered.
const maxReadWait = 750 * time.Millisecond

// View is a tenant's graph at one revision, with the methods of a [repository.Snapshot].
// It serves one goroutine, until the function that it was given to returns.
type View interface {
	Version() repository.Version
	Neighbors(ctx context.Context, buf []relations.Neighbor, spans []relations.Span, limit int) ([]relations.Neighbor, error)
	Forms(ctx context.Context, entity relations.Entity) ([]relations.Form, error)
	Log(ctx context.Context, after repository.Position, limit int) ([]repository.Entry, error)
}

// Read calls read with a view, on behalf of a request.
func (g *Graph) Read(ctx context.Context, at repository.Moment, read func(View) error) error {
	select {
	case g.readers <- struct{}{}:
		defer func() { <-g.readers }()
	case <-time.After(maxReadWait):
		return errReadersBusy
	case <-ctx.Done():
		return errReadersBusy
	}
	return g.ReadInBackground(ctx, at, read)
}

var errReadersBusy = relations.Errorf(relations.ErrOverloaded, "too many reads are waiting for the database")

// ReadInBackground is [Graph.Read] for a worker that has connections set aside, and so need not queue behind requests.
func (g *Graph) ReadInBackground(ctx context.Context, at repository.Moment, read func(View) error) error {
	snapshot, err := g.repository.Read(ctx, at)
	if err != nil {
		return err
	}
	defer snapshot.Close()
	return read(snapshot)
}
