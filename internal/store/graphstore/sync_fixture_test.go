package graphstore_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// changesOf reads changes that are joined by semicolons. These are links and merges, and are also how a tenant's state is shown:
//
//	R/1 > S/a      R/1 FEEDS S/a {"n":1}      S/a {"n":1}      S/a PUMP {}
//
// The others start with their op: "move S/a R/2", with an optional container to move it from, "rename S/a S/b", which may merge,
// "unlink R/1 > S/a", "delete S/a", "put S/a {}", "lease S/a" and "mention S/a".
func changesOf(text string) (changes []relations.Change) {
	for part := range strings.SplitSeq(text, ";") {
		if words := strings.Fields(part); len(words) > 0 {
			changes = append(changes, changeOf(words))
		}
	}
	return changes
}

func changeOf(words []string) (change relations.Change) {
	entity := func(i int) relations.Entity { return reference.Entity(words[i]) }
	last := words[len(words)-1]
	switch words[0] {
	case "move":
		change = relations.NewMove(entity(1), entity(2))
		if len(words) > 3 {
			change.FromType, change.FromID = entity(3).Type, entity(3).ID
		}
	case "rename":
		change = relations.NewRename(entity(1), entity(2))
		change.Merge = true
	case "unlink", "put":
		change = changeOf(words[1:])
		change.Op = relations.Op(words[0])
	case "delete":
		change = relations.NewDelete(entity(1))
	case "lease":
		change = relations.NewPut(entity(1), []byte("{}"))
		change.Owner, change.TTL = "client", new(int64(60))
	case "mention":
		change = formats.Mention(entity(1))
	default:
		if len(words) > 2 && strings.Contains(words[2], "/") && !strings.HasPrefix(words[2], "{") {
			change = reference.Links(strings.Join(words[:3], " "))[0]
		} else if change = relations.NewMerge(entity(0), nil); len(words) == 3 {
			change.AssetType = words[1]
		}
		if strings.HasPrefix(last, "{") {
			change.Properties = []byte(last)
		}
	}
	return change
}

// syncDatabase is shared by many tenants.
type syncDatabase struct {
	pool  *pgxpool.Pool
	store *graphstore.Store
	url   string
}

func newSyncDatabase(t *testing.T) syncDatabase {
	url := testkit.Database(t)
	pool := testkit.Pool(t, url)
	return syncDatabase{pool, graphstore.New(pool), url}
}

// site is one tenant, whose dataset "north" is synced.
type site struct {
	*testing.T
	syncDatabase
	tenant string
}

func (d syncDatabase) site(t *testing.T, suffix string) site { return site{t, d, t.Name() + suffix} }

// step is one write. Its text starts with how it is made: "hand:", "sync:", "import:", "replace:", "other:" for an import
// as another dataset, or "file:" for one with none. "revert:" undoes the last revision, and "v1:" leaves only what v1.0.0 would have stored.
func (s site) step(text string) (relations.ImportResult, error) {
	how, changes, _ := strings.Cut(text, ":")
	options := wire.ImportOptions{Dataset: "north", Sync: how == "sync", Replace: how == "replace", MaxRemovals: new(int64(1000))}
	switch how {
	case "hand":
		outcomes, err := s.store.Commit(s.Context(), graphstore.Group{Tenant: s.tenant, Writes: []graphstore.Write{writeOf(changesOf(changes)...)}})
		require.NoError(s, err)
		return relations.ImportResult{Result: outcomes[0].Result}, outcomes[0].Err
	case "revert":
		var revision int64
		require.NoError(s, s.pool.QueryRow(s.Context(), `SELECT revision FROM tenants WHERE tenant_id = $1`, s.tenant).Scan(&revision))
		return s.store.Revert(s.Context(), graphstore.Import{Tenant: s.tenant}, revision)
	case "v1":
		_, err := s.pool.Exec(s.Context(), `WITH marks AS (DELETE FROM claims WHERE tenant_id = $1 AND claimant LIKE 'moved/%'),
			assertions AS (UPDATE claims SET assertion = NULL WHERE tenant_id = $1 AND claimant NOT LIKE 'moved/%')
			UPDATE tenants SET checked_revision = 0 WHERE tenant_id = $1`, s.tenant)
		return relations.ImportResult{}, err
	case "other":
		options.Dataset = "south"
	case "file":
		options.Dataset = ""
	}
	return s.run(options, &file{changes: changesOf(changes), table: how != "file"})
}

func (s site) run(options wire.ImportOptions, source *file) (relations.ImportResult, error) {
	return s.store.Import(s.Context(), graphstore.Import{Tenant: s.tenant, Options: options, Source: source})
}

func (s site) do(steps ...string) (last relations.ImportResult) {
	s.Helper()
	for _, text := range steps {
		var err error
		last, err = s.step(text)
		require.NoError(s, err, text)
	}
	return last
}

func (s site) list(sql string) (rows []string) {
	require.NoError(s, s.pool.QueryRow(s.Context(), `SELECT ARRAY(`+sql+`)`, s.tenant).Scan(&rows))
	slices.Sort(rows)
	return rows
}

// state lists the links and records as [changesOf] reads them.
func (s site) state() []string {
	return s.list(`
	SELECT concat_ws(' ', source_type || '/' || source_id, replace(relation_type, 'CONTAINS', '>'), target_type || '/' || target_id, properties)
	FROM relations LEFT JOIN relation_properties USING (tenant_id, source_type, source_id, relation_type, target_type, target_id) WHERE tenant_id = $1
	UNION ALL
	SELECT concat_ws(' ', entity_type || '/' || entity_id, nullif(asset_type, ''), properties) FROM records WHERE tenant_id = $1`)
}

// claims leaves out a manual claim that is its key's only one, which means the same as none.
func (s site) claims() []string {
	return s.list(`
	SELECT concat_ws(' ', source_type, source_id, relation_type, target_type, target_id, array_agg(concat_ws(':', claimant, assertion) ORDER BY claimant))
	FROM claims WHERE tenant_id = $1 GROUP BY source_type, source_id, relation_type, target_type, target_id HAVING max(claimant) <> ''`)
}

func stateOf(text string) []string {
	state := []string{}
	for part := range strings.SplitSeq(text, ";") {
		if part = strings.TrimSpace(part); part != "" {
			state = append(state, part)
		}
	}
	slices.Sort(state)
	return slices.Compact(state)
}

func syncOptions() wire.ImportOptions {
	return wire.ImportOptions{Dataset: "north", Sync: true, MaxRemovals: new(int64(1000))}
}

func (s site) syncOnce(newFile func() *file) (relations.ImportResult, error) {
	return s.run(syncOptions(), newFile())
}

// sync makes one, and holds it to what is true of all: a dry run says the same, the file changes nothing
// the second time, and once it has been reverted it does the same again. Each call of newFile gives the file.
func (s site) sync(newFile func() *file) (relations.ImportResult, error) {
	s.Helper()
	options := syncOptions()
	options.DryRun = true
	stateBefore, claimsBefore := s.state(), s.claims()
	unmarked := len(s.list(`SELECT tenant_id FROM tenants WHERE tenant_id = $1 AND (checked_revision < revision OR last_unmarked > 0)`)) > 0
	dry, dryErr := s.run(options, newFile())
	options.DryRun = false
	result, err := s.run(options, newFile())
	require.Equal(s, fmt.Sprint(dryErr), fmt.Sprint(err), "the dry run's refusal")
	if err != nil {
		require.Equal(s, stateBefore, s.state(), "after a refusal")
		return result, err
	}
	dry.Result = result.Result
	require.Equal(s, result, dry, "the dry run's result")

	state, claims := s.state(), s.claims()
	if result.Changed {
		s.do("revert:")
		require.Equal(s, stateBefore, s.state(), "after the revert")
		restored := slices.DeleteFunc(s.claims(), func(claim string) bool { // A move of v1.0.0's comes back with the mark that it lacked.
			return unmarked && strings.HasSuffix(claim, `{"",moved/north}`) && !slices.Contains(claimsBefore, claim)
		})
		require.Equal(s, claimsBefore, restored, "after the revert")
		_, err = s.run(options, newFile())
		require.NoError(s, err)
		require.Equal(s, state, s.state(), "after the revert and the same sync")
	}
	again, err := s.run(options, newFile())
	require.NoError(s, err)
	require.False(s, again.Changed, "the second time")
	require.Equal(s, claims, s.claims(), "the second time")
	return result, nil
}

// racedSync makes a step just as the sync asks for the tenant's lock, and also returns how often the file was read.
func (s site) racedSync(source *file, meanwhile string) (result relations.ImportResult, reads int, err error) {
	raced := false
	tracer := testkit.Tracer{Before: func(trip testkit.RoundTrip) {
		if trip.Has("FOR NO KEY UPDATE") && !raced {
			raced = true
			_, _ = s.step(meanwhile) // A refusal shows in the result.
		}
	}}
	pool := testkit.Pool(s, s.url, tracer.Install)
	defer pool.Close()
	source.atEnd = func() { reads++ }
	result, err = graphstore.New(pool).Import(s.Context(), graphstore.Import{Tenant: s.tenant, Options: syncOptions(), Source: source})
	assert.True(s, raced || err != nil)
	return result, reads, err
}
