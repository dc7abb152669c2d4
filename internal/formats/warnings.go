package formats

import (
	"fmt"
	"slices"
)

const (
	maxWarningsOfAKind = 100
	maxWarningBytes    = 1000
)

// Warnings gathers what looks like a mistake, but does not stop an import. The zero value is ready.
type Warnings struct {
	// kinds are in the order in which they were met.
	kinds []*warningKind
}

type warningKind struct {
	key   string
	texts []string
	count int
	// counted is set if one line with the count stands for all.
	counted bool
}

// Addf notes a warning. Those with one format are of one kind, and past the first 100 are only counted.
func (w *Warnings) Addf(format string, args ...any) {
	kind := w.kind(format)
	kind.count++
	if len(kind.texts) < maxWarningsOfAKind {
		kind.texts = append(kind.texts, OneLine(fmt.Sprintf(format, args...), maxWarningBytes))
	}
}

// Countf notes one more case of what summary says, which must be one of a few fixed texts. They make one warning,
// with their number and the first of them as the example.
func (w *Warnings) Countf(summary, exampleFormat string, args ...any) {
	kind := w.kind(summary)
	kind.count++
	if !kind.counted {
		kind.counted, kind.texts = true, []string{OneLine(fmt.Sprintf(exampleFormat, args...), maxWarningBytes)}
	}
}

func (w *Warnings) kind(key string) *warningKind {
	at := slices.IndexFunc(w.kinds, func(kind *warningKind) bool { return kind.key == key })
	if at < 0 {
		at = len(w.kinds)
		w.kinds = append(w.kinds, &warningKind{key: key})
	}
	return w.kinds[at]
}

// List returns the warnings, kind by kind.
func (w *Warnings) List() (list []string) {
	for _, kind := range w.kinds {
		if kind.counted {
			list = append(list, fmt.Sprintf("%s (%d in all), as at %s", kind.key, kind.count, kind.texts[0]))
			continue
		}
		list = append(list, kind.texts...)
		if more := kind.count - len(kind.texts); more > 0 {
			list = append(list, fmt.Sprintf("and %d more like these", more))
		}
	}
	return list
}
