package httpapi

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"

	"github.com/armp/armp/internal/model/strictjson"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

var (
	rowFormatParameters = []string{"format", "bom"}
	queryParameters     = append([]string{"query", "parameters", "at"}, rowFormatParameters...)
)

// wholeQueryRequest asks for all of a query's rows.
type wholeQueryRequest struct {
	wire.Statement
	At relations.At `json:"at,omitzero"`
}

func (x *exchange) getQuery() error {
	request := wholeQueryRequest{Statement: wire.Statement{Query: x.query.Get("query")}}
	if request.Query == "" {
		return relations.Errorf(relations.ErrInvalid, "the parameter query is missing; it holds the query's text")
	}
	err := cmp.Or(parameter(x.query, "parameters", parseParameters, &request.Parameters), parameter(x.query, "at", parseAt, &request.At))
	if err != nil {
		return err
	}
	return x.sendRows(request)
}

func (x *exchange) postQuery() error {
	var request wholeQueryRequest
	if err := x.readJSON(&request); err != nil {
		return err
	}
	return x.sendRows(request)
}

func parseParameters(text string) (parameters wire.Parameters, err error) {
	err = strictjson.Unmarshal([]byte(text), &parameters)
	return parameters, err
}

func (x *exchange) chooseRowFormat() (rowFormat, error) {
	var bom bool
	if err := parameter(x.query, "bom", parseFlag, &bom); err != nil {
		return nil, err
	}
	switch format := cmp.Or(x.query.Get("format"), "json"); {
	case format == wire.CSV:
		return &csvRows{bom: bom}, nil
	case format != "json":
		return nil, relations.Errorf(relations.ErrInvalid, "format: %.80q is not json or csv", format)
	case bom:
		return nil, relations.Errorf(relations.ErrInvalid, "bom goes with format=csv")
	}
	return &jsonRows{}, nil
}

// sendRows sends the pages of an answer as one body. It holds only one of them at a time, however slowly the client reads.
func (x *exchange) sendRows(whole wholeQueryRequest) error {
	format, err := x.chooseRowFormat()
	if err != nil {
		return err
	}
	request := wire.QueryRequest{Statement: whole.Statement, At: whole.At, Paging: wire.Paging{Limit: wire.MaxPageSize}}
	for held := 0; ; {
		page, err := x.queryPage(request)
		if err != nil {
			return err
		}
		if size := sizeOfRows(page.Rows); size > held {
			_ = x.ticket.Grow(size - held) // The work is done, so going over the budget only refuses later requests.
			held = size
		}
		if request.PageToken == "" {
			x.beginRows(format.contentType(), page)
			err = format.begin(writerFunc(x.write), page)
		}
		if err == nil {
			err = format.write(page.Rows)
		}
		if err != nil {
			return err
		}
		if page.NextPageToken == "" {
			return format.end()
		}
		request.PageToken = page.NextPageToken
	}
}

func (x *exchange) queryPage(request wire.QueryRequest) (page wire.QueryPage, err error) {
	fetch := func() (err error) {
		// The service counts a page's memory until its context ends. From then on the ticket counts it.
		ctx, cancel := context.WithCancel(x.ctx)
		defer cancel()
		page, err = x.server.Service.Query(ctx, x.call, request)
		return err
	}
	if request.PageToken == "" {
		err = fetch()
	} else { // Once the body has begun, a refusal could only break it off.
		err = x.retryChunk(fetch)
	}
	return page, err
}

func (x *exchange) beginRows(contentType string, first wire.QueryPage) {
	x.revision = first.Revision
	x.w.Header().Set("Content-Type", contentType)
	x.addWarnings(first.Warnings)
	x.writeHeader(http.StatusOK)
}

func sizeOfRows(rows []json.RawMessage) (size int) {
	for _, row := range rows {
		size += len(row)
	}
	return size
}
