package wire

import "github.com/armp/armp/relations"

// Datasets takes a [Paging] and answers with a [DatasetsPage].
const Datasets = "datasets"

// DatasetsPage is some of a tenant's datasets, by name.
type DatasetsPage struct {
	Datasets      []relations.Dataset `json:"datasets"`
	NextPageToken string              `json:"nextPageToken,omitempty"`
}
