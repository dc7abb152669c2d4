package graphstore

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/relations"
)

// inDatasetSQL has a LIMIT so that each key is a probe of the index, however small the planner believes the table to be.
const inDatasetSQL = `
SELECT given.place FROM unnest($2::text[], $3::text[], $4::text[], $5::text[], $6::text[]) WITH ORDINALITY AS given (` + keyColumns + `, place),
LATERAL (SELECT 1 FROM claims WHERE tenant_id = $1 AND (` + keyColumns + `) = (` + givenKey + `) AND claimant = $7 LIMIT 1) claim
ORDER BY 1`

// InDataset returns, in their order, those of some keys that [Snapshot.Dataset] lists.
func (s *Snapshot) InDataset(ctx context.Context, name string, keys []relations.Link) (asserted []relations.Link, err error) {
	var place int
	args := slices.Concat([]any{s.tenant}, linkColumns(keys), []any{plan.DatasetClaimant(name)})
	s.tx.QueueRows(inDatasetSQL, args, []any{&place}, func() { asserted = append(asserted, keys[place-1]) })
	err = s.tx.Send(ctx)
	return asserted, err
}
