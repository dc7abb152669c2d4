package model

import (
	"context"
	"time"

	"github.com/armp/armp/relations"
)

// PageTime is how long a page of an answer goes on looking, so that a request that finds little holds no one up.
const PageTime = 200 * time.Millisecond

const (
	// PageBytes is where a page of users' JSON is cut. The next asks for about as many rows as fit.
	PageBytes              = 4 << 20
	firstRows, maxPageRows = 64, 2000
	declarationsPerPage    = 64
)

// Pages reads a list whose items may be of any size, in pages of a few megabytes. It serves one goroutine.
type Pages[T any] struct {
	// Read offers the first limit items after a given one, which is nil at the start. It may offer more.
	Read func(after *T, limit int, offer func(T)) error
	// Size returns the bytes of users' JSON in an item.
	Size func(*T) int
}

// Each visits every page, until visit fails. A page is good until visit returns.
func (p Pages[T]) Each(visit func([]T) error) error {
	var after *T
	var page []T
	for limit := firstRows; ; {
		offered, bytes := 0, 0
		page = page[:0]
		err := p.Read(after, limit, func(item T) {
			offered++
			if bytes < PageBytes {
				page, bytes = append(page, item), bytes+p.Size(&item)
			}
		})
		if err != nil || len(page) == 0 {
			return err
		}
		last, ended := page[len(page)-1], offered < limit && offered == len(page)
		after, limit = &last, max(min(4*limit, maxPageRows, len(page)*PageBytes/(bytes+1)), 1)
		if err := visit(page); err != nil || ended {
			return err
		}
	}
}

// EachRecord visits all the records in a scan, whatever its limit, a page at a time. Unlike the reader's own visitors, visit may take long.
func EachRecord(ctx context.Context, reader Reader, scan Scan, visit func([]relations.Record) error) error {
	return Pages[relations.Record]{
		Read: func(after *relations.Record, limit int, offer func(relations.Record)) error {
			if after != nil {
				scan.After = after.Entity
			}
			// Entities with no record may use up the reader's limit, and a short page would be taken for the last.
			// There may be millions of them in a row, so the steps grow.
			offered := 0
			for scan.Limit = limit; ; scan.Limit = min(4*scan.Limit, maxPageRows) {
				stoppedAt, err := reader.Records(ctx, scan, nil, func(record relations.Record) {
					offer(record)
					offered++
				})
				if err != nil || stoppedAt == nil || offered >= limit {
					return err
				}
				scan.After = *stoppedAt
			}
		},
		Size: func(record *relations.Record) int { return len(record.Properties) },
	}.Each(visit)
}

// GetDeclaration returns that of a kind and a valid name, or nil.
func GetDeclaration(ctx context.Context, reader Reader, kind relations.Kind, name string) (*relations.Declaration, error) {
	// A scan starts after a name, and no valid name sorts between this one and the one that is wanted.
	last := len(name) - 1
	before := name[:last] + string(rune(name[last]-1)) + AfterEveryType
	found, err := reader.Declarations(ctx, DeclarationScan{AfterKind: kind, AfterName: before, Limit: 1})
	if err != nil || len(found) == 0 || found[0].Kind() != kind || found[0].Name() != name {
		return nil, err
	}
	return &found[0], nil
}

// EachDeclaration visits them all, by kind and name.
func EachDeclaration(ctx context.Context, reader Reader, visit func(relations.Declaration) error) error {
	for scan := (DeclarationScan{Limit: declarationsPerPage}); ; {
		page, err := reader.Declarations(ctx, scan)
		for i := 0; i < len(page) && err == nil; i++ {
			scan.AfterKind, scan.AfterName = page[i].Kind(), page[i].Name()
			err = visit(page[i])
		}
		if err != nil || len(page) < scan.Limit {
			return err
		}
	}
}
