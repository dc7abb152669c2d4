package graphstore

import (
	"context"
	"encoding/json"
	"time"

	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/relations"
)

// A dataset is there for as long as it has a claim. v1.0.0 stores nothing else of one, so claims is what lists them.

// datasetNamesSQL selects, in order, the names that sort after $2. It skips through the index from one claimant to the next.
const datasetNamesSQL = `
WITH RECURSIVE listed (claimant) AS (
	SELECT ('dataset/' || $2::text) COLLATE "C"
	UNION ALL
	SELECT next.* FROM listed, LATERAL (
		SELECT claimant FROM claims WHERE tenant_id = $1 AND claimant > listed.claimant AND claimant < 'dataset0' AND claimant <> '' ORDER BY claimant LIMIT 1) next)
SELECT claimant, substr(claimant, length('dataset/') + 1) AS name FROM listed OFFSET 1`

const (
	// claimsOfListedSQL selects the keys of the dataset in a relation named listed.
	claimsOfListedSQL = `(SELECT ` + keyColumns + ` FROM claims
		WHERE tenant_id = $1 AND claimant = listed.claimant AND claimant <> '' OFFSET 0) given`

	// For a dataset that only v1.0.0 has imported, the revision is the last that added one of its relations, or else that wrote one of its records.
	datasetsSQL = `
	SELECT listed.name, counted.*, coalesce(stored.revision,
		(SELECT max((SELECT added_revision FROM relations WHERE tenant_id = $1 AND (` + keyColumns + `) = (` + givenKey + `) LIMIT 1))
			FROM ` + claimsOfListedSQL + ` WHERE relation_type <> ''),
		(SELECT max((SELECT added_revision FROM records WHERE tenant_id = $1 AND entity_type = source_type AND entity_id = source_id LIMIT 1))
			FROM ` + claimsOfListedSQL + `), 0), stored.mapping
	FROM (` + datasetNamesSQL + ` LIMIT $3) listed
	LEFT JOIN LATERAL (SELECT revision, mapping FROM datasets WHERE tenant_id = $1 AND name = listed.name LIMIT 1) stored ON true,
	LATERAL (SELECT count(*) FILTER (WHERE relation_type <> ''), count(*) FILTER (WHERE relation_type = '') FROM ` + claimsOfListedSQL + `) counted
	ORDER BY listed.claimant`
)

// Datasets reads what is known of every tenant's datasets. It is safe for concurrent use.
type Datasets struct{ pool postgres.Pool }

// NewDatasets returns a reader on pool.
func NewDatasets(pool postgres.Pool) *Datasets { return &Datasets{pool: pool} }

const (
	// listTimeout is longer than other reads get, since a list counts the rows of each dataset.
	listTimeout = 20 * time.Second
	// datasetsPerList keeps a list within a few MiB, since a mapping may have 64 KiB of names.
	datasetsPerList = 25
)

// List returns a tenant's next few datasets after a given name, up to limit. It returns none only at the end.
func (s *Datasets) List(ctx context.Context, tenant, after string, limit int) (datasets []relations.Dataset, err error) {
	ctx, cancel := context.WithTimeout(ctx, listTimeout)
	defer cancel()
	tx := postgres.Begin(s.pool, postgres.Snapshot)
	defer tx.Close()
	var d relations.Dataset
	var mapping []byte
	err = tx.SendLong(ctx, func() {
		tx.QueueRows(datasetsSQL, []any{tenant, after, min(limit, datasetsPerList)}, []any{&d.Name, &d.Relations, &d.Records, &d.Revision, &mapping}, func() {
			d.Mapping = parseMapping(mapping)
			datasets = append(datasets, d)
		})
	})
	if err != nil {
		return nil, err
	}
	return datasets, tx.Finish(ctx)
}

func parseMapping(stored []byte) (mapping *relations.Mapping) {
	_ = json.Unmarshal(stored, &mapping) // An import wrote it, or it is null.
	return mapping
}

// hasClaimSQL is whether the dataset named $2 has a claim.
const hasClaimSQL = `(SELECT true FROM claims WHERE tenant_id = $1
	AND claimant BETWEEN 'dataset/' || $2 AND 'dataset/' || $2 AND claimant <> '' ORDER BY claimant LIMIT 1) IS NOT NULL`

// Mapping returns the mapping that a dataset remembers, or nil.
func (s *Datasets) Mapping(ctx context.Context, tenant, dataset string) (*relations.Mapping, error) {
	var mapping []byte
	tx := postgres.Begin(s.pool, postgres.Snapshot)
	tx.QueueRows(`SELECT mapping FROM datasets WHERE tenant_id = $1 AND name = $2 AND `+hasClaimSQL, []any{tenant, dataset}, []any{&mapping}, nil)
	err := tx.Finish(ctx)
	return parseMapping(mapping), err
}
