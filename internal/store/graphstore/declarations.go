package graphstore

import (
	"context"
	"fmt"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/taxonomy"
	"github.com/armp/armp/relations"
)

const (
	// It comes with the first query of every transaction, when only the revision that is wanted is known: $2, or null for the latest.
	namesSQL = `
	SELECT definition::json FROM (VALUES ('alias'), ('relation')) wanted (kind), LATERAL (
		(SELECT definition FROM declarations WHERE tenant_id = $1 AND kind = wanted.kind AND coalesce(added_revision <= $2, true) ORDER BY name)
		UNION ALL
		(SELECT definition FROM past_declarations
		WHERE $2::int8 IS NOT NULL AND tenant_id = $1 AND kind = wanted.kind AND removed_revision > $2 AND added_revision <= $2 ORDER BY name)
	) found`

	declarationsSQL = `
	SELECT definition::json FROM (
		(SELECT kind, name, definition FROM declarations WHERE tenant_id = $1 AND (kind, name) > ($4, $5) AND added_revision <= $2 ORDER BY 1, 2 LIMIT $6)
		UNION ALL
		(SELECT kind, name, definition FROM past_declarations
		WHERE $3 AND tenant_id = $1 AND (kind, name) > ($4, $5) AND removed_revision > $2 AND added_revision <= $2 ORDER BY 1, 2 LIMIT $6)
	) found ORDER BY kind, name LIMIT $6`
)

// supertypesSQL is the supertypes in an asset type's definition, or null. Postgres's JSON parser would read all of a large schema, and
// refuse one that has \u0000. But the journal writes them straight after the name, and no type's name needs escapes or has over 64 bytes.
var supertypesSQL = fmt.Sprintf(`string_to_array(substring(left(definition, %d) FROM '^[{]"assetType":"[^"]*","extends":[[]"([^]]*)"[]]'), '","')`,
	len(`{"assetType":,"extends":[]`)+(1+relations.MaxExtends)*(64+len(`"",`)))

var taxonomySQL = `
	SELECT * FROM (
		SELECT name, ` + supertypesSQL + ` AS supertypes FROM (
			(SELECT name, definition FROM declarations WHERE tenant_id = $1 AND kind = 'asset' AND added_revision <= $2 ORDER BY name)
			UNION ALL
			(SELECT name, definition FROM past_declarations
			WHERE $3 AND tenant_id = $1 AND kind = 'asset' AND removed_revision > $2 AND added_revision <= $2 ORDER BY name)
		) found OFFSET 0
	) found WHERE supertypes IS NOT NULL`

// RelationTypes returns the declarations of relation types and aliases, which came with the snapshot.
func (s *Snapshot) RelationTypes() []relations.Declaration { return s.relationTypes }

// Declarations implements [model.Reader].
func (s *Snapshot) Declarations(ctx context.Context, scan model.DeclarationScan) ([]relations.Declaration, error) {
	found := []relations.Declaration{}
	s.queueDeclarations(declarationsSQL, s.args(string(scan.AfterKind), scan.AfterName, scan.Limit), &found)
	err := s.tx.Send(ctx)
	return found, err
}

func (s *Snapshot) queueDeclarations(sql string, args []any, into *[]relations.Declaration) {
	var d relations.Declaration
	s.tx.QueueRows(sql, args, []any{&d}, func() { *into, d = append(*into, d), relations.Declaration{} })
}

// Taxonomy implements [model.Reader]. Its first call takes one query.
func (s *Snapshot) Taxonomy(ctx context.Context) (taxonomy.Taxonomy, error) {
	if s.taxonomy == nil {
		all := map[string][]string{}
		s.queueSupertypes(func(assetType string, supertypes []string) { all[assetType] = supertypes })
		if err := s.tx.Send(ctx); err != nil {
			return taxonomy.Taxonomy{}, err
		}
		s.taxonomy = new(taxonomy.New(all))
	}
	return *s.taxonomy, nil
}

func (s *Snapshot) queueSupertypes(visit func(assetType string, supertypes []string)) {
	var assetType string
	var supertypes []string
	s.tx.QueueRows(taxonomySQL, s.args(), []any{&assetType, &supertypes}, func() { visit(assetType, supertypes) })
}
