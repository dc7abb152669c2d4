package cli

import (
	"cmp"
	"strings"

	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

// outcomes is what to say of a write that had an effect, and of one that had none.
type outcomes struct {
	changed, unchanged string
	// expected entities get a warning if the write made them, which is more likely a slip than a wish.
	expected []relations.Entity
}

// printEffect says in words what any write did. The counts are for a dry run.
func (p *program) printEffect(result relations.Result, counts string, say outcomes) error {
	switch {
	case !result.Changed:
		return p.printf("Nothing to change: %s (revision %d).\n", say.unchanged, result.Revision)
	case p.dryRun:
		return p.printf("%sDry run: there would be %s. Nothing was written.\n", listChanges(result), counts)
	}
	return p.printf("%s (revision %d).\n", say.changed, result.Revision)
}

// printCounted prints the result of an import or a revert.
func (p *program) printCounted(result relations.ImportResult, say outcomes) error {
	defer p.noteWarnings(result.Warnings) // Last, where a long list does not push them off the screen.
	if p.json {
		return p.printJSON(result)
	}
	counts := tallyImport(result)
	say.changed += ": " + counts
	return p.printEffect(result.Result, counts, say)
}

func (p *program) noteWarnings(warnings []string) {
	for _, warning := range warnings {
		p.notef("warning: %s", warning)
	}
}

func listChanges(result relations.Result) string {
	var b strings.Builder
	for _, change := range result.Changes {
		b.WriteString(render.Change(change) + "\n")
	}
	if result.Omitted > 0 {
		b.WriteString("... and " + count(result.Omitted, "more change") + ", too many to list\n")
	}
	return b.String()
}

// tally is phrases such as "2 relations added".
type tally []string

func (t *tally) add(n int64, noun, fate string) {
	if n > 0 {
		*t = append(*t, count(n, noun)+" "+fate)
	}
}

func (t *tally) String() string {
	parts := *t
	if last := len(parts) - 1; last > 0 {
		return strings.Join(parts[:last], ", ") + " and " + parts[last]
	}
	return cmp.Or(strings.Join(parts, ""), "no change")
}

func tallyImport(result relations.ImportResult) string {
	var t tally
	t.add(result.Linked, "relation", "added")
	t.add(result.RelationsUpdated, "relation", "updated")
	t.add(result.Unlinked, "relation", "removed")
	t.add(result.RecordsPut, "record", "written")
	t.add(result.RecordsDeleted, "record", "removed")
	t.add(result.TypesChanged, "declaration", "changed")
	return t.String()
}

// tallyChanges counts the list that the dry run of a batch gives.
func tallyChanges(result relations.Result) string {
	if result.Omitted > 0 { // Their kinds are unknown.
		return count(len(result.Changes)+result.Omitted, "change")
	}
	counts, linkFate := map[relations.Op]int64{}, "added"
	for _, change := range result.Changes {
		counts[change.Op]++
		if change.Op == relations.OpLink && change.Properties != nil { // The list does not say whether it is new.
			linkFate = "added or updated"
		}
	}
	var t tally
	t.add(counts[relations.OpLink], "relation", linkFate)
	t.add(counts[relations.OpUnlink], "relation", "removed")
	t.add(counts[relations.OpPut], "record", "written")
	t.add(counts[relations.OpClear], "record", "removed")
	t.add(counts[relations.OpDeclare]+counts[relations.OpUndeclare], "declaration", "changed")
	return t.String()
}
