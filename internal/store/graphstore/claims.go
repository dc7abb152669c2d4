package graphstore

import (
	"context"
	"maps"
	"slices"

	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/relations"
)

// Package plan decides who has a claim on what. Here a record's key is a link with only a source.

const (
	keyColumns   = `source_type, source_id, relation_type, target_type, target_id`
	givenKey     = `given.source_type, given.source_id, given.relation_type, given.target_type, given.target_id`
	givenKeysSQL = `unnest($2::text[], $3::text[], $4::text[], $5::text[], $6::text[]) AS given (` + keyColumns + `)`

	givenClaimsSQL = `unnest($2::text[], $3::text[], $4::text[], $5::text[], $6::text[], $7::text[]) AS given (` + keyColumns + `, claim)`

	// claimSQL is a row of claims as an element of [plan.Claimants].
	claimSQL = `claimant || coalesce(chr(9) || assertion, '')`

	// These are the claimants of the link, or of the record, in a relation named given.
	linkClaimantsSQL   = `ARRAY(SELECT ` + claimSQL + ` FROM claims WHERE tenant_id = $1 AND (` + keyColumns + `) = (` + givenKey + `) ORDER BY claimant)`
	recordClaimantsSQL = `ARRAY(SELECT ` + claimSQL + ` FROM claims WHERE tenant_id = $1 AND (` + keyColumns + `) = (given.entity_type, given.entity_id, '', '', '') ORDER BY claimant)`

	// linkClaimantNamesSQL is the first without their assertions. It serves for a record too, whose key must then be given as a link.
	linkClaimantNamesSQL = `ARRAY(SELECT claimant FROM claims WHERE tenant_id = $1 AND (` + keyColumns + `) = (` + givenKey + `) ORDER BY claimant)`

	// hasClaimsSQL is worked out once in a statement, and spares most tenants a probe for each key.
	hasClaimsSQL = `(SELECT has_claims FROM tenants WHERE tenant_id = $1)`
)

// dropClaimsSQL deletes every claim on the keys in a relation named given.
func dropClaimsSQL(given string) string { return deleteSQL("claims", linkKeys, given) }

// addClaimsSQL stores the keys and claims in a relation named given.
func addClaimsSQL(given string) string {
	return `INSERT INTO claims (tenant_id, ` + keyColumns + `, claimant, assertion)
		SELECT $1, ` + givenKey + `, split_part(claim, chr(9), 1), substr(claim, nullif(strpos(claim, chr(9)), 0) + 1) FROM ` + given
}

func (g *lockedGraph) noteClaims() {
	if !g.hasClaims {
		g.hasClaims = true
		g.tx.Queue(`UPDATE tenants SET has_claims = true WHERE tenant_id = $1`, g.tenant)
	}
}

// claimEdits has the new claimants of some keys, in place of all that they had.
type claimEdits map[relations.Link]plan.Claimants

func (c claimEdits) queue(g *lockedGraph) {
	if len(c) == 0 {
		return
	}
	keys := slices.SortedFunc(maps.Keys(c), relations.Link.Compare)
	g.tx.Queue(dropClaimsSQL(givenKeysSQL), append([]any{g.tenant}, linkColumns(keys)...)...)

	var claimed []relations.Link
	var claimants []string
	for _, key := range keys {
		for _, claimant := range c[key] {
			claimed, claimants = append(claimed, key), append(claimants, claimant)
		}
	}
	if len(claimed) > 0 {
		g.tx.Queue(addClaimsSQL(givenClaimsSQL), slices.Concat([]any{g.tenant}, linkColumns(claimed), []any{claimants})...)
	}
}

const datasetSQL = `
SELECT ` + keyColumns + ` FROM claims
WHERE tenant_id = $1 AND claimant = $2 AND claimant <> '' AND (` + keyColumns + `) > ($4, $5, $6, $7, $8)
ORDER BY 1, 2, 3, 4, 5 LIMIT $3`

// Dataset returns the first limit links after a given one that a dataset has asserted, and its records as links with only a source. A dataset has no past, so the snapshot must be the latest.
func (s *Snapshot) Dataset(ctx context.Context, name string, last relations.Link, limit int) (links []relations.Link, err error) {
	if s.past {
		return nil, relations.Errorf(relations.ErrInvalid, "a dataset is known only as it is now")
	}
	var link relations.Link
	after := linkKey(last)
	s.tx.QueueRows(datasetSQL, []any{s.tenant, plan.DatasetClaimant(name), limit, after[0], after[1], after[2], after[3], after[4]},
		linkFields(&link), func() { links = append(links, link) })
	err = s.tx.Send(ctx)
	return links, err
}
