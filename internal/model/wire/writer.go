package wire

import (
	"slices"
	"strconv"

	"github.com/armp/armp/relations"
)

// usualMatchBytes is about the JSON of a match, beside its ID and its properties.
const usualMatchBytes = 128

// writer spells a [FindPage] or a [QueryPage] exactly as encoding/json does, but without reflection, which would
// cost more than the search. It leaves every unusual value to encoding/json.
type writer struct {
	json []byte
	// err is the first failure.
	err error
}

func (w *writer) findPage(page FindPage) {
	size := usualMatchBytes + len(page.NextPageToken)
	for i := range page.Entities {
		size += usualMatchBytes + len(page.Entities[i].ID) + len(page.Entities[i].Properties)
	}
	w.json = slices.Grow(w.json, size)

	w.literal("{")
	w.integer(`"revision":`, &page.Revision)
	w.key(`"entities":`)
	w.matches(page.Entities)
	w.text(`"nextPageToken":`, page.NextPageToken)
	w.literal("}")
}

// queryPage trusts the rows to be compact JSON, as the engine writes them.
func (w *writer) queryPage(page QueryPage) {
	size := usualMatchBytes + len(page.NextPageToken)
	for _, row := range page.Rows {
		size += len(row) + len(",")
	}
	w.json = slices.Grow(w.json, size)

	w.literal("{")
	w.integer(`"revision":`, &page.Revision)
	w.key(`"columns":`)
	w.value(page.Columns)
	w.key(`"rows":[`)
	for i, row := range page.Rows {
		if i > 0 {
			w.literal(",")
		}
		w.json = append(w.json, row...)
	}
	w.literal("]")
	w.texts(`"warnings":`, page.Warnings)
	w.texts(`"plan":`, page.Plan)
	w.text(`"nextPageToken":`, page.NextPageToken)
	w.literal("}")
}

func (w *writer) matches(matches []relations.Match) {
	if matches == nil {
		w.literal("null")
		return
	}
	w.literal("[")
	for i := range matches {
		if i > 0 {
			w.literal(",")
		}
		w.match(&matches[i])
	}
	w.literal("]")
}

func (w *writer) match(m *relations.Match) {
	w.literal("{")
	w.text(`"entityType":`, m.Type)
	w.text(`"entityId":`, m.ID)
	w.integer(`"generation":`, m.Generation)
	if m.RecordRevision != 0 {
		w.integer(`"recordRevision":`, &m.RecordRevision)
	}
	w.text(`"assetType":`, m.AssetType)
	if len(m.Properties) > 0 {
		w.key(`"properties":`)
		if isCompact(m.Properties) {
			w.json = append(w.json, m.Properties...)
		} else {
			w.value(m.Properties)
		}
	}
	w.text(`"owner":`, m.Owner)
	w.integer(`"ttl":`, m.TTL)
	if !m.OrphanSince.IsZero() {
		w.key(`"orphanSince":`)
		w.value(m.OrphanSince)
	}
	if m.Distance != nil {
		w.integer(`"distance":`, new(int64(*m.Distance)))
	}
	w.literal("}")
}

func (w *writer) literal(json string) { w.json = append(w.json, json...) }

// key starts a member of an object. It comes with its quotes and its colon.
func (w *writer) key(key string) {
	if w.json[len(w.json)-1] != '{' {
		w.literal(",")
	}
	w.literal(key)
}

// integer writes a member, unless it is nil.
func (w *writer) integer(key string, n *int64) {
	if n != nil {
		w.key(key)
		w.json = strconv.AppendInt(w.json, *n, 10)
	}
}

// text writes a member, unless it is empty.
func (w *writer) text(key, text string) {
	if text == "" {
		return
	}
	w.key(key)
	w.quoted(text)
}

func (w *writer) quoted(text string) {
	if plainLength(text) < len(text) {
		w.value(text)
		return
	}
	w.literal(`"`)
	w.literal(text)
	w.literal(`"`)
}

// texts writes a member, unless it is empty.
func (w *writer) texts(key string, texts []string) {
	if len(texts) > 0 {
		w.key(key)
		w.value(texts)
	}
}

// value writes anything, at the cost of reflection.
func (w *writer) value(value any) {
	json, err := appendByReflection(w.json, value)
	if err == nil {
		w.json = json
	} else if w.err == nil {
		w.err = err
	}
}
