package graphstore

import (
	"cmp"
	"context"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// Revert undoes a revision, of any size, by importing its opposite. It uses none of request's
// source and options but DryRun. If that cannot be done, it is a [relations.ErrConflict].
func (s *Store) Revert(ctx context.Context, request Import, revision int64) (relations.ImportResult, error) {
	return s.runImport(ctx, func(m *importer) {
		m.Import, m.reverts = request, revision
		m.Source, m.Options = &inverse{importer: m}, wire.ImportOptions{DryRun: request.Options.DryRun}
	})
}

// inverse is the opposite of the revision that its importer reverts, as an [ImportSource].
type inverse struct {
	importer *importer
	fault    error
}

func (u *inverse) Read(ctx context.Context, visit func(int, relations.Change) error) error {
	m := u.importer
	if err := m.checkKept(ctx); err != nil {
		return err
	}
	// Read backward, each link is named as it was at its place: before the revision's declarations, or after them.
	var declarations []model.Logged
	for scan := (model.HistoryScan{First: m.reverts, Last: m.reverts, NewestFirst: true, Limit: 1000, MaxBytes: bytesPerTrip, Replaced: true}); ; {
		page, err := m.latest.History(ctx, scan)
		if err != nil {
			return err
		}
		if len(page) == 0 {
			return u.undoDeclarations(declarations, visit)
		}
		for _, logged := range page {
			if logged.Op == relations.OpDeclare || logged.Op == relations.OpUndeclare {
				logged.Schema, logged.UISchema = nil, nil // Only its names are needed.
				declarations = append(declarations, logged)
				if err := m.hold(ctx, plan.DeclarationBytes(logged.Undo.Declaration())); err != nil {
					return err
				}
				continue
			}
			if err := u.undoDeclarations(declarations, visit); err != nil {
				return err
			}
			declarations = nil
			undo := inverseOf(logged)
			if m.types.After.IsPassive(undo.RelationType) {
				u.Refuse(0, relations.Errorf(relations.ErrConflict, "%s is a passive name now", undo.RelationType))
			} else if err := visit(0, undo); err != nil {
				return err
			}
		}
		scan.After = page[len(page)-1].Position
	}
}

// inverseOf returns the change that takes back one to a link or a record.
func inverseOf(logged model.Logged) relations.Change {
	undo := logged.Undo
	if logged.Op == relations.OpPut {
		undo.Generation = nil // It goes on counting, or a late message could undo this.
	}
	// A record that was leased before and after keeps its lease, or it would never expire. A lease that has
	// ended does not come back, since its client may have gone.
	if logged.WasLeased {
		undo.Owner = logged.Lease.Owner
	}
	return undo
}

// undoDeclarations frees every name that some entries took, and then declares what they replaced or removed.
func (u *inverse) undoDeclarations(entries []model.Logged, visit func(int, relations.Change) error) error {
	var types, aliases, restored []relations.Change
	for _, logged := range entries {
		d := logged.Declaration()
		u.importer.redeclared = append(u.importer.redeclared, relations.NewUndeclare(d).Declaration())
		if logged.Undo.Op == relations.OpDeclare {
			restored = append(restored, logged.Undo)
		}
		if logged.Op == relations.OpDeclare && (d.Kind() != relations.KindAsset || logged.Undo.Op == relations.OpUndeclare) {
			if name := cmp.Or(d.Passive, d.Alias); name != "" {
				aliases = append(aliases, relations.NewUndeclare(relations.Declaration{Alias: name}))
			}
			if d.Kind() != relations.KindAlias {
				types = append(types, relations.NewUndeclare(d))
			}
		}
	}
	for _, change := range slices.Concat(types, aliases, restored) {
		if err := visit(0, change); err != nil {
			return err
		}
	}
	return nil
}

func (u *inverse) Ordered() bool { return true }

func (u *inverse) Phase(string) {}

func (u *inverse) Err() error { return u.fault }

func (u *inverse) Refuse(_ int, fault *relations.Error) {
	code := fault.Code
	if fault.Status != 409 {
		code = relations.ErrConflict
	}
	if u.fault == nil {
		u.fault = relations.Errorf(code, "revision %d cannot be undone: %s", u.importer.reverts, fault.Message)
	}
}

// checkKept refuses to undo a revision unless the state before it can still be read.
func (m *importer) checkKept(ctx context.Context) error {
	s, err := open(ctx, m.tx, model.Moment{Tenant: m.Tenant, Revision: &m.reverts})
	if err == nil && m.reverts <= s.oldest {
		err = errPruned(s.oldest)
	}
	return err
}

// touchedSinceSQL is the first revision after $2 that changed a table's row for the keys in given.
func (t *table) touchedSinceSQL() string {
	return t.sql(`least(
	(SELECT added_revision FROM {table} WHERE tenant_id = $1 AND ({keys}) = ({given.keys}) AND added_revision > $2 LIMIT 1),
	(SELECT CASE WHEN added_revision > $2 THEN added_revision ELSE removed_revision END FROM past_{table}
	WHERE tenant_id = $1 AND ({keys}) = ({given.keys}) AND removed_revision > $2 ORDER BY removed_revision LIMIT 1))`)
}

const linkNameSQL = `concat_ws(' ', source_type || '/' || source_id, relation_type, target_type || '/' || target_id)`

// No index finds one relation's past, so that of each target is read, once.
var touchedSinceSQL = `
SELECT * FROM (
	SELECT ` + linkNameSQL + `, least(
		(SELECT added_revision FROM relations WHERE tenant_id = $1 AND (` + keyColumns + `) = (` + givenKey + `) AND added_revision > $2 LIMIT 1),
		` + propertiesTable.touchedSinceSQL() + `) AS revision FROM (SELECT * FROM staged_links) given
	UNION ALL
	SELECT ` + linkNameSQL + `, CASE WHEN added_revision > $2 THEN added_revision ELSE removed_revision END
	FROM (SELECT * FROM staged_links) staged JOIN (
		SELECT past.* FROM (SELECT DISTINCT target_type, target_id FROM staged_links) given, LATERAL (
			SELECT * FROM past_relations WHERE tenant_id = $1 AND target_type = given.target_type AND target_id = given.target_id AND removed_revision > $2
			ORDER BY removed_revision OFFSET 0) past
		OFFSET 0) past USING (` + keyColumns + `)
	UNION ALL
	SELECT 'the record of ' || entity_type || '/' || entity_id, ` + recordsTable.touchedSinceSQL() + ` FROM (SELECT * FROM staged_records) given
	UNION ALL
	SELECT 'the declaration of ' || name, ` + declarationsTable.touchedSinceSQL() + `
	FROM unnest($3::text[], $4::text[]) AS given (kind, name)
	OFFSET 0
) touched WHERE revision IS NOT NULL LIMIT 1`

// checkUntouched refuses to undo a revision whose rows a later one has changed.
func (m *importer) checkUntouched(ctx context.Context) error {
	if m.reverts == 0 {
		return nil
	}
	var kinds, names []string
	for _, d := range m.redeclared {
		kinds, names = append(kinds, string(d.Kind())), append(names, d.Name())
	}
	var row string
	var revision int64
	err := m.tx.SendBulk(ctx, func() {
		m.tx.QueueRows(touchedSinceSQL, []any{m.Tenant, m.reverts, kinds, names}, []any{&row, &revision}, func() {
			m.Source.Refuse(0, relations.Errorf(relations.ErrConflict, "revision %d has changed %s since", revision, row))
		})
	})
	if err != nil {
		return err
	}
	return m.checkKept(ctx) // Had pruning passed it meanwhile, some of its rows would have been missed.
}
