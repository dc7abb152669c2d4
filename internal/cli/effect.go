package cli

import (
	"cmp"
	"strings"

	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

// resultMessages has the message for a write that had an effect, and the one for a write that had none.
type resultMessages struct {
	changed, unchanged string
	// expected entities get a warning if the write made them, since that usually means a mistyped name.
	expected []relations.Entity
}

// printEffect says in words what any write did. The counts are for a dry run.
func (p *program) printEffect(result relations.Result, counts string, messages resultMessages) error {
	switch {
	case !result.Changed:
		return p.printf("Nothing to change: %s (revision %d).\n", messages.unchanged, result.Revision)
	case p.dryRun:
		return p.printf("%sDry run: there would be %s. Nothing was written.\n", listChanges(result), counts)
	}
	return p.printf("%s (revision %d).\n", messages.changed, result.Revision)
}

// printCounted prints the result of an import or a revert.
func (p *program) printCounted(result relations.ImportResult, messages resultMessages) error {
	for i, warning := range result.Warnings {
		result.Warnings[i] = nameFlags(warning)
	}
	defer p.noteWarnings(result.Warnings) // Last, where a long list does not push them off the screen.
	if p.json {
		return p.printJSON(result)
	}
	counts := describeImportCounts(result)
	messages.changed += ": " + counts
	return p.printEffect(result.Result, counts, messages)
}

func (p *program) noteWarnings(warnings []string) {
	for _, warning := range warnings {
		p.notef("warning: %s", nameFlags(warning))
	}
}

func listChanges(result relations.Result) string {
	var b strings.Builder
	render.SortChanges(result.Changes)
	for _, change := range result.Changes {
		b.WriteString(render.Change(change) + "\n")
	}
	if result.Omitted > 0 {
		b.WriteString("... and " + count(result.Omitted, "more change") + ", too many to list\n")
	}
	return b.String()
}

// countList is a list of phrases such as "2 relations added".
type countList []string

func (t *countList) add(n int64, noun, verb string) {
	if n > 0 {
		*t = append(*t, count(n, noun)+" "+verb)
	}
}

func (t *countList) String() string {
	parts := *t
	if last := len(parts) - 1; last > 0 {
		return strings.Join(parts[:last], ", ") + " and " + parts[last]
	}
	return cmp.Or(strings.Join(parts, ""), "no change")
}

func describeImportCounts(result relations.ImportResult) string {
	var t countList
	t.add(result.Linked, "relation", "added")
	t.add(result.RelationsUpdated, "relation", "updated")
	t.add(result.Unlinked, "relation", "removed")
	t.add(result.RecordsPut, "record", "written")
	t.add(result.RecordsDeleted, "record", "removed")
	t.add(result.TypesChanged, "declaration", "changed")
	return t.String()
}

// describeChangeCounts counts the list that the dry run of a batch gives.
func describeChangeCounts(result relations.Result) string {
	if result.Omitted > 0 { // Their kinds are unknown.
		return count(len(result.Changes)+result.Omitted, "change")
	}
	counts, linkVerb := map[relations.Op]int64{}, "added"
	for _, change := range result.Changes {
		counts[change.Op]++
		if change.Op == relations.OpLink && change.Properties != nil { // The list does not say whether it is new.
			linkVerb = "added or updated"
		}
	}
	var t countList
	t.add(counts[relations.OpLink], "relation", linkVerb)
	t.add(counts[relations.OpUnlink], "relation", "removed")
	t.add(counts[relations.OpPut], "record", "written")
	t.add(counts[relations.OpClear], "record", "removed")
	t.add(counts[relations.OpDeclare]+counts[relations.OpUndeclare], "declaration", "changed")
	return t.String()
}
