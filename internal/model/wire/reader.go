package wire

import (
	"bytes"
	"encoding/json"
	"strconv"

	"github.com/armp/armp/relations"
)

// readFindPage reads a page that is spelled as a [writer] spells it. It gives up on any other, such
// as one with a field from a later release, and so leaves all errors to encoding/json.
func readFindPage(data []byte) (page FindPage, ok bool) {
	r := reader{scanner: scanner{json: data}}
	ok = r.literal(`{"revision":`) && r.integer(&page.Revision) &&
		r.literal(`,"entities":`) && r.matches(&page.Entities) &&
		(!r.literal(`,"nextPageToken":`) || r.text(&page.NextPageToken))
	return page, ok && r.char('}') && r.at == len(data)
}

// readQueryPage is readFindPage for a page of rows, which all lie in one copy of the data.
func readQueryPage(data []byte) (page QueryPage, ok bool) {
	r := reader{scanner: scanner{json: bytes.Clone(data)}}
	page.Rows = []json.RawMessage{}
	ok = r.literal(`{"revision":`) && r.integer(&page.Revision) &&
		r.literal(`,"columns":`) && r.texts(&page.Columns) &&
		r.literal(`,"rows":`) && r.values(&page.Rows) &&
		(!r.literal(`,"warnings":`) || r.texts(&page.Warnings)) &&
		(!r.literal(`,"nextPageToken":`) || r.text(&page.NextPageToken))
	return page, ok && r.char('}') && r.at == len(data)
}

// reader is a [scanner] that keeps the values which it passes. Only those of [reader.values] share memory with its input.
type reader struct {
	scanner
	// entityType is that of the last match. Matches are sorted by it, so most can share its memory.
	entityType string
}

func (r *reader) matches(list *[]relations.Match) bool {
	// The count is only a guess, since properties may have such objects too.
	*list = make([]relations.Match, 0, min(bytes.Count(r.json, []byte(`{"entityType":`)), MaxPageSize))
	return r.list('[', ']', func() bool {
		*list = append(*list, relations.Match{})
		return r.match(&(*list)[len(*list)-1])
	})
}

// match requires the type and the ID. Each other field is either absent or must be valid.
func (r *reader) match(m *relations.Match) bool {
	ok := r.literal(`{"entityType":`) && r.text(&r.entityType) &&
		r.literal(`,"entityId":`) && r.text(&m.ID) &&
		(!r.literal(`,"generation":`) || r.newInteger(&m.Generation)) &&
		(!r.literal(`,"recordRevision":`) || r.integer(&m.RecordRevision)) &&
		(!r.literal(`,"assetType":`) || r.text(&m.AssetType)) &&
		(!r.literal(`,"properties":`) || r.unmarshaler(&m.Properties)) &&
		(!r.literal(`,"owner":`) || r.text(&m.Owner)) &&
		(!r.literal(`,"ttl":`) || r.newInteger(&m.TTL)) &&
		(!r.literal(`,"orphanSince":`) || r.unmarshaler(&m.OrphanSince)) &&
		(!r.literal(`,"distance":`) || r.newInt(&m.Distance))
	m.Type = r.entityType
	return ok && r.char('}')
}

// values appends the items of an array to a list.
func (r *reader) values(list *[]json.RawMessage) bool {
	return r.list('[', ']', func() bool {
		start := r.at
		ok := r.value(maxDepth)
		*list = append(*list, r.json[start:r.at:r.at])
		return ok
	})
}

func (r *reader) texts(list *[]string) bool {
	*list = []string{}
	return r.list('[', ']', func() bool {
		*list = append(*list, "")
		return r.text(&(*list)[len(*list)-1])
	})
}

func (r *reader) text(text *string) bool {
	start := r.at
	if !r.quoted() {
		return false
	}
	content := r.json[start+1 : r.at-1]
	if plainLength(content) < len(content) {
		var unescaped string
		err := json.Unmarshal(r.json[start:r.at], &unescaped)
		*text = unescaped
		return err == nil
	}
	if *text != string(content) {
		*text = string(content)
	}
	return true
}

func (r *reader) integer(n *int64) bool {
	start := r.at
	if !r.whole() {
		return false
	}
	var err error
	*n, err = strconv.ParseInt(string(r.json[start:r.at]), 10, 64)
	return err == nil
}

func (r *reader) newInteger(n **int64) bool {
	*n = new(int64)
	return r.integer(*n)
}

func (r *reader) newInt(n **int) bool {
	var wide int64
	ok := r.integer(&wide)
	*n = new(int(wide))
	return ok && int64(**n) == wide
}

func (r *reader) unmarshaler(value json.Unmarshaler) bool {
	start := r.at
	return r.value(maxDepth) && value.UnmarshalJSON(r.json[start:r.at]) == nil
}
