package plan

import "github.com/armp/armp/relations"

// These let a test gather the results of a [File], which an importer keeps in tables.

func (e *Effect) AddLink(link relations.Link, result LinkResult) { e.addLink(link, result) }

func (e *Effect) AddRecord(result RecordResult) { e.addRecord(result) }
