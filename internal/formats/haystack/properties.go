package haystack

import (
	"bytes"
	"slices"

	"github.com/armp/armp/internal/formats/assetmodel"
	"github.com/armp/armp/internal/formats/jsonstream"
)

// maxDepth is past what a record may have. A deeper value is not converted, since it will be left out.
const maxDepth = 33

// recordWriter makes the record of each row.
type recordWriter struct {
	*assetmodel.Writer
	model      *assetmodel.Model
	properties assetmodel.Properties
	value      []byte
}

func (w *recordWriter) write(r row) error {
	node, found := w.model.Find("", r.id)
	if !found {
		return nil
	}
	w.properties.Reset()
	w.addUnits(r)
	var dis, name, label string
	for tag, value := range r.tags.Members() {
		switch s := r.version.scalar(value); {
		case string(tag) == "id":
			label = s.label
		case string(tag) == "_kind" || s.kind == absent:
		case string(tag) == "dis" && s.kind == plain:
			dis = s.text
		case s.kind == reference || value.IsList():
			w.addUnlinked(r, string(tag), value)
		default:
			if s.kind == collection {
				w.warnOfUnknownKind(r, string(tag), value)
			} else if string(tag) == "name" {
				name = s.text
			}
			w.value = r.version.appendJSON(w.value[:0], s, value, 1)
			w.properties.Add(string(tag), w.value)
		}
	}
	switch {
	case dis != "":
		if name != "" && name != dis {
			w.Report.Warnings.Countf("name tags give way to dis", "line %d: %.200q of %s", r.line, name, w.model.Entity(node))
		}
		w.properties.AddString("name", dis)
	case name == "" && label != "" && label != r.id:
		// A server works out dis from disMacro, and exports it only as the label of the id.
		w.properties.AddString("name", label)
	}
	return w.Record(r.line, node, "", &w.properties)
}

// warnOfUnknownKind keeps a misspelled ref from being taken for a dict in silence.
func (w *recordWriter) warnOfUnknownKind(r row, tag string, dict jsonstream.Value) {
	if kind := dict.Member("_kind").Text(); !slices.Contains([]string{"", "dict", "grid", "coord", "xstr"}, kind) {
		w.Report.Warnings.Countf("values whose _kind is unknown are kept as objects", "line %d: %.80s has %.40q", r.line, tag, kind)
	}
}

// addUnits comes before the tags, so that a tag with the name of another's unit stands.
func (w *recordWriter) addUnits(r row) {
	for tag, value := range r.tags.Members() {
		if unit := r.version.unit(value); unit != "" {
			w.properties.AddString(string(tag)+"Unit", unit)
		}
	}
}

// addUnlinked adds a ref or a list, less the refs that name a row. Those have become relations, or are containers farther out.
func (w *recordWriter) addUnlinked(r row, tag string, value jsonstream.Value) {
	w.value = append(w.value[:0], '[')
	linked, kept := 0, 0
	for item := range value.Items() {
		s := r.version.scalar(item)
		if s.kind == reference {
			if _, found := w.model.Find("", s.text); found {
				linked++
				continue
			}
			w.Report.Warnings.Countf("refs that name no row stay properties", "line %d: %.80s is %.200q", r.line, tag, s.text)
		}
		w.value = r.version.appendItem(w.value, s, item, 2)
		kept++
	}
	switch {
	case kept == 0 && linked > 0:
	case value.IsList():
		w.properties.Add(tag, append(w.value, ']'))
	default:
		w.properties.Add(tag, w.value[1:])
	}
}

// unit is [scalar.unit], but spares the parsing of most values that have none.
func (v version) unit(value jsonstream.Value) string {
	if value.Member("unit") == nil && !bytes.HasPrefix(value, []byte(`"n:`)) {
		return ""
	}
	return v.scalar(value).unit
}

// appendJSON appends a value as a property has it. s is what the value is.
func (v version) appendJSON(json []byte, s scalar, value jsonstream.Value, depth int) []byte {
	switch {
	case s.kind == absent:
		return append(json, "null"...)
	case s.kind == literal:
		return append(json, s.text...)
	case s.kind != collection:
		return assetmodel.AppendString(json, s.text)
	case depth > maxDepth:
		return append(json, value...)
	case value.IsObject():
		return v.appendDict(json, value, depth)
	}
	json = append(json, '[')
	for item := range value.Items() {
		json = v.appendItem(json, v.scalar(item), item, depth+1)
	}
	return append(json, ']')
}

// appendItem adds to a list. A number with a unit becomes an object there, since it has no name for its unit to follow.
func (v version) appendItem(json []byte, s scalar, value jsonstream.Value, depth int) []byte {
	json = appendComma(json)
	if s.unit == "" {
		return v.appendJSON(json, s, value, depth)
	}
	json = assetmodel.AppendString(append(json, `{"unit":`...), s.unit)
	return append(v.appendJSON(append(json, `,"val":`...), s, value, depth), '}')
}

func (v version) appendDict(json []byte, dict jsonstream.Value, depth int) []byte {
	appendName := func(name string) []byte { return append(assetmodel.AppendString(appendComma(json), name), ':') }
	json = append(json, '{')
	for tag, value := range dict.Members() {
		if unit := v.unit(value); unit != "" {
			json = assetmodel.AppendString(appendName(string(tag)+"Unit"), unit)
		}
	}
	for tag, value := range dict.Members() {
		if s := v.scalar(value); s.kind != absent && string(tag) != "_kind" {
			json = v.appendJSON(appendName(string(tag)), s, value, depth+1)
		}
	}
	return append(json, '}')
}

// appendComma adds one unless a list or an object has just been opened.
func appendComma(json []byte) []byte {
	if last := json[len(json)-1]; last == '[' || last == '{' {
		return json
	}
	return append(json, ',')
}
