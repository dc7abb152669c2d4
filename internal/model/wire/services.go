package wire

import "github.com/armp/armp/relations"

const (
	// Services takes a [ServicesRequest] and answers with a [ServicesPage].
	Services = "services"
	// Locate takes a [LocateRequest] and answers with a [relations.Service].
	Locate = "locate"
)

// ServicesRequest asks for one page of services. Each expression must match from the start of the text.
type ServicesRequest struct {
	Service   string `json:"service,omitempty"`
	Interface string `json:"interface,omitempty"`
	Paging
}

// ServicesPage is some services, by name. It may be short, or even empty, and still have a next page.
type ServicesPage struct {
	Revision      int64               `json:"revision"`
	Services      []relations.Service `json:"services"`
	NextPageToken string              `json:"nextPageToken,omitempty"`
}

// LocateRequest asks for one service that has exactly that interface and, if it is given, that name.
type LocateRequest struct {
	Interface string `json:"interface"`
	Service   string `json:"service,omitempty"`
}
