package relations

// Dataset is the relations and records that the imports under one name have asserted.
type Dataset struct {
	Name string `json:"dataset"`
	// Relations and Records count those that it has now.
	Relations int64 `json:"relations"`
	Records   int64 `json:"records"`
	// Revision is the tenant's after its last import.
	Revision int64 `json:"revision"`
	// Mapping is the last that one of its files was read with. It serves for a later file whose header has its columns.
	Mapping *Mapping `json:"mapping,omitempty"`
}
