package httpapi

import (
	_ "embed"
	"net/http"
)

// document is written by TestDocumentIsCurrent, from the routes and the Go types.
//
//go:embed openapi.json
var document []byte

func (x *exchange) describe() error { return x.send(http.StatusOK, "application/json", document) }
