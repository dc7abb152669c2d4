package storage

import "github.com/armp/armp/internal/model"

// The model's types, under the names that this package's callers use.
type (
	Version         = model.Version
	Moment          = model.Moment
	Position        = model.Position
	Scan            = model.Scan
	Lookup          = model.Lookup
	Description     = model.Description
	DeclarationScan = model.DeclarationScan
)
