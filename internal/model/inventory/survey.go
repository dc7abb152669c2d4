package inventory

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

const (
	// A survey gives up on the records, or on the relations, after so many rows or so many bytes of properties.
	// It only serves warnings, which are not worth more than a fraction of a second.
	maxRows, maxBytes = 20_000, 16 << 20
	// maxNameBytes bounds what a survey keeps.
	maxNameBytes = 256 << 10
	// nameOverhead is what a name takes beside its text.
	nameOverhead = 24
	linksPerPage = 2000
	// A survey that has given up goes on to the first few rows of each entity type, since entities of one type are mostly alike.
	maxSampledTypes, sampleRows, sampleBytes = 100, 100, 128 << 10
)

var errTooLarge = errors.New("the tenant is too large to survey")

// Survey is an [Inventory] that was made by reading a tenant. Of a large one it knows only some names, and so it lacks none.
type Survey struct {
	names    [kinds][]string
	complete [kinds]bool
}

// Has implements [Inventory].
func (s *Survey) Has(kind Kind, name string) bool {
	_, found := slices.BinarySearch(s.names[kind], name)
	return found
}

// Lacks implements [Inventory].
func (s *Survey) Lacks(kind Kind, name string) bool { return s.complete[kind] && !s.Has(kind, name) }

// Names implements [Inventory].
func (s *Survey) Names(kind Kind) []string { return s.names[kind][:min(len(s.names[kind]), MaxNames)] }

// Complete reports whether the survey has every name.
func (s *Survey) Complete() bool { return !slices.Contains(s.complete[:], false) }

// AsSample returns the same names as a sample, which may stand for another version of the tenant.
func (s *Survey) AsSample() *Survey { return &Survey{names: s.names} }

// Take surveys a tenant.
func Take(ctx context.Context, reader model.Reader) (*Survey, error) {
	s := surveyor{reader: reader}
	for kind := range s.found {
		s.found[kind] = map[string]struct{}{}
	}
	records, err := s.attempt(ctx, s.readRecords)
	if err != nil {
		return nil, err
	}
	links, err := s.attempt(ctx, s.readLinks)
	if err != nil {
		return nil, err
	}
	if !records || !links {
		if _, err := s.attempt(ctx, s.readSample); err != nil {
			return nil, err
		}
	}
	survey := &Survey{complete: [kinds]bool{Label: records && links, RelationType: links, RecordKey: records, LinkKey: links}}
	for kind, names := range s.found {
		survey.names[kind] = slices.Sorted(maps.Keys(names))
	}
	return survey, nil
}

type surveyor struct {
	reader model.Reader
	found  [kinds]map[string]struct{}
	// These count what the present attempt has read and kept.
	rows, bytes, nameBytes int
}

// attempt reports whether read came to its end within the limits.
func (s *surveyor) attempt(ctx context.Context, read func(context.Context) error) (complete bool, err error) {
	s.rows, s.bytes, s.nameBytes = 0, 0, 0
	err = read(ctx)
	if errors.Is(err, errTooLarge) {
		return false, nil
	}
	return err == nil, err
}

func (s *surveyor) count(rows int) error {
	s.rows += rows
	if s.rows > maxRows || s.bytes > maxBytes || s.nameBytes > maxNameBytes {
		return errTooLarge
	}
	return nil
}

func (s *surveyor) add(kind Kind, name string) {
	if _, known := s.found[kind][name]; !known && s.nameBytes <= maxNameBytes {
		s.found[kind][name] = struct{}{}
		s.nameBytes += nameOverhead + len(name)
	}
}

func (s *surveyor) addKeys(kind Kind, properties []byte) {
	s.bytes += len(properties)
	EachKey(properties, func(key []byte) { s.add(kind, string(key)) })
}

func (s *surveyor) addRecord(record relations.Record) {
	s.add(Label, record.Type)
	if record.AssetType != "" {
		s.add(Label, record.AssetType)
	}
	s.addKeys(RecordKey, record.Properties)
}

func (s *surveyor) addLinks(ctx context.Context, links []relations.Link) error {
	for _, link := range links {
		s.add(Label, link.Source.Type)
		s.add(Label, link.Target.Type)
		s.add(RelationType, link.Type)
	}
	if err := s.reader.Properties(ctx, links, func(_ int, properties []byte) { s.addKeys(LinkKey, properties) }); err != nil {
		return err
	}
	return s.count(len(links))
}

func (s *surveyor) readRecords(ctx context.Context) error {
	return model.EachRecord(ctx, s.reader, model.Scan{}, func(page []relations.Record) error {
		for _, record := range page {
			s.addRecord(record)
		}
		return s.count(len(page))
	})
}

func (s *surveyor) readLinks(ctx context.Context) error {
	for after := (relations.Link{}); ; {
		page, err := s.reader.Links(ctx, after, linksPerPage)
		if err != nil || len(page) == 0 {
			return err
		}
		if err := s.addLinks(ctx, page); err != nil || len(page) < linksPerPage {
			return err
		}
		after = page[len(page)-1]
	}
}

func (s *surveyor) readSample(ctx context.Context) error {
	types, err := s.reader.EntityTypes(ctx, "", maxSampledTypes)
	if err != nil {
		return err
	}
	for _, entityType := range types {
		if _, err := s.reader.Records(ctx, model.Scan{Type: entityType, Limit: sampleRows, MaxBytes: sampleBytes}, nil, s.addRecord); err != nil {
			return err
		}
		s.add(Label, entityType) // Its entities may have no records, and only relations from others.
		links, err := s.reader.Links(ctx, relations.Link{Source: relations.Entity{Type: entityType}}, sampleRows)
		if err == nil {
			err = s.addLinks(ctx, links)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
