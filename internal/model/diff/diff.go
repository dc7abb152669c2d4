// Package diff finds the net difference between two states of a tenant.
//
// The log says which entities and links may differ, and the two states say how. The log is read in blocks of a fixed size, and each
// entity and link is reported with exactly one of its edits, which the states alone decide. So a page needs only its own
// block, no page repeats another, and nothing is kept between pages. Within a block, differences are sorted.
package diff

import (
	"context"
	"slices"
	"time"
	"unsafe"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

const (
	// blockRows is the size of a block. Each page reads its block again, so it is a few pages of the default size.
	// A cursor counts on it, so it must be the same on every replica.
	blockRows = 4000
	// A step compares from firstKeys to maxKeys entities and links, with a few queries for them all.
	firstKeys, maxKeys = 250, 1000
	// maxBlockTime ends a page within a block.
	maxBlockTime = 5 * model.PageTime
	// differenceBytes is the least JSON that a difference has beside its names and its values.
	differenceBytes = len(`{"change":"added","entityType":"","entityId":""},`)
)

// Request asks for one page of the differences.
type Request struct {
	// Since is the revision of the earlier state.
	Since int64
	// In, if set, keeps what was that entity, or inside it, in either state.
	In *relations.Entity
	// After is the cursor of the last difference of the page before.
	After Cursor
	// A page stops after the difference that passes Limit or MaxBytes.
	Limit, MaxBytes int
}

// Cursor is a place among the differences. The zero Cursor is before all.
type Cursor struct {
	// Block is where the block starts.
	Block model.Position `json:"b,omitzero"`
	// Key is a link, or else has only a source, which is an entity. Done counts its differences so far.
	Key  relations.Link `json:"k,omitzero"`
	Done int            `json:"d,omitempty"`
}

// Page is the next differences, each with its cursor.
type Page struct {
	Differences []relations.Difference
	Cursors     []Cursor
	// StoppedAt is set if the page stopped before the end.
	StoppedAt *Cursor
	// Bytes is the least that the differences take as JSON.
	Bytes int
}

// Memory estimates what it takes to hold the page and to send it.
func (p Page) Memory() int {
	bytes := len(p.Differences)*int(unsafe.Sizeof(relations.Difference{})+unsafe.Sizeof(Cursor{})) + wire.AnswerMemory(p.Bytes)
	for i := range p.Differences {
		bytes += len(p.Differences[i].Properties) * propertyBytes
	}
	return bytes
}

// Read returns a page of the differences from an earlier revision to the reader's.
func Read(ctx context.Context, reader model.NetReader, request Request) (Page, error) {
	return read(ctx, reader, request, blockRows)
}

func read(ctx context.Context, reader model.NetReader, request Request, rows int) (Page, error) {
	before, err := reader.At(ctx, model.Version{Revision: request.Since})
	if err != nil {
		return Page{}, err
	}
	p := pager{Request: request, before: before, after: reader, stepKeys: firstKeys}
	for start := time.Now(); ; {
		b, err := readBlock(ctx, reader, model.NetScan{Since: p.Since, Start: p.After.Block, Rows: rows})
		if err == nil {
			err = p.addBlock(ctx, b)
		}
		if err != nil || p.StoppedAt != nil || b.next == (model.Position{}) {
			return p.Page, err
		}
		p.After = Cursor{Block: b.next}
		if time.Since(start) > model.PageTime {
			p.StoppedAt = new(p.After)
			return p.Page, nil
		}
	}
}

// pager fills a page. Its request's cursor moves on as it does.
type pager struct {
	Page
	Request
	before model.Reader
	after  model.NetReader
	// stepKeys is the size of the next step.
	stepKeys int
}

func (p *pager) addBlock(ctx context.Context, b *block) error {
	first, _ := slices.BinarySearchFunc(b.keys, p.After.Key, relations.Link.Compare)
	for start, rest := time.Now(), b.keys[first:]; len(rest) > 0; {
		keys := rest[:min(len(rest), p.stepKeys)]
		s := newStep(p.before, p.after, b)
		found, err := s.compare(ctx, keys, p.In)
		if isTooLarge(err) && len(keys) > 1 {
			p.stepKeys = max(len(keys)/8, 1)
			continue
		}
		if err != nil {
			return err
		}
		for _, key := range keys {
			p.add(key, found[key])
			if p.StoppedAt != nil {
				return nil
			}
		}
		rest, p.stepKeys = rest[len(keys):], max(min(4*p.stepKeys, maxKeys, p.stepKeys*model.PageBytes/(s.bytes+1)), 1)
		if len(rest) > 0 && time.Since(start) > maxBlockTime {
			p.StoppedAt = &Cursor{Block: p.After.Block, Key: rest[0]}
			return nil
		}
	}
	return nil
}

// add takes those differences of a key that no page has had, until the page is full.
func (p *pager) add(key relations.Link, differences []relations.Difference) {
	for i, d := range differences {
		if key == p.After.Key && i < p.After.Done {
			continue
		}
		cursor := Cursor{Block: p.After.Block, Key: key, Done: i + 1}
		p.Differences, p.Cursors = append(p.Differences, d), append(p.Cursors, cursor)
		p.Bytes += differenceBytes + model.EntitySize(key.Source) + model.EntitySize(key.Target)
		for name, change := range d.Properties {
			p.Bytes += len(name) + len(change.Old) + len(change.New) + len(`"":{"old":,"new":},`)
		}
		if len(p.Differences) > p.Limit || p.Bytes > p.MaxBytes {
			p.StoppedAt = &cursor
			return
		}
	}
}
