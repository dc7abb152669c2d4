package render

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/armp/armp/relations"
)

// JSON returns compact JSON as part of a line.
func JSON(text json.RawMessage) string { return Visible(string(text)) }

// Lease returns who owns a record, for how long, and since when it has been an orphan if it is one.
func Lease(lease relations.Lease) string {
	text := "owner " + Word(lease.Owner)
	if lease.TTL != nil {
		text += fmt.Sprintf(", ttl %ds", *lease.TTL)
	}
	if !lease.OrphanSince.IsZero() {
		text += ", orphan since " + lease.OrphanSince.Format(time.RFC3339)
	}
	return text
}

// Record returns a line about the record, and then its properties, indented.
func Record(record relations.Record) string {
	if record.Generation == nil {
		return Entity(record.Entity) + " has relations, but no record.\n"
	}
	var b strings.Builder
	b.WriteString(Entity(record.Entity) + " (")
	if record.AssetType != "" {
		b.WriteString("asset type " + Word(record.AssetType) + ", ")
	}
	fmt.Fprintf(&b, "generation %d, record revision %d", *record.Generation, record.RecordRevision)
	if record.Owner != "" {
		b.WriteString(", " + Lease(record.Lease))
	}
	b.WriteString(")\n")

	var indented bytes.Buffer
	_ = json.Indent(&indented, record.Properties, "", "  ") // It was decoded as JSON.
	for line := range strings.SplitSeq(indented.String(), "\n") {
		b.WriteString(Visible(line) + "\n")
	}
	return b.String()
}
