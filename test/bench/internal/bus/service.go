package bus

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/load"
	"github.com/armp/armp/test/bench/internal/question"
)

// Service calls whatever answers under one instance name.
type Service struct {
	Bus      *Bus
	Instance string
	// FixedAnswer says that, whichever place is asked about, the answer is the first one's.
	FixedAnswer bool
}

// Client returns armp's own client, for the operations that page or poll.
func (s Service) Client(tenant string) (*client.Client, error) {
	return client.New(s.Bus.conn, client.Options{Instance: s.Instance, Tenant: tenant, Timeout: load.CallTimeout})
}

// Asker sends questions through armp's own client, and reads every page.
func (s Service) Asker(tenant string, text func(*question.Question) string) (question.Asker, error) {
	c, err := s.Client(tenant)
	return func(ctx context.Context, asked question.Case) (question.Rows, error) {
		answer, err := c.Query(ctx, text(asked.Question), client.QueryOptions{Parameters: asked.Parameters})
		if err != nil {
			return nil, err
		}
		var rows [][]json.RawMessage
		for row, err := range answer.Rows(ctx) {
			if err != nil {
				return nil, err
			}
			rows = append(rows, row.Values)
		}
		return rows, nil
	}, err
}

// Lists returns a call that gets the relations of one of the places, at random.
func (s Service) Lists(places []estate.Place) load.Call {
	encode := func(p estate.Place) []byte {
		return fieldsOf(&avro.RelationGetRequest{TenantID: p.Estate.Tenant, Entity: p.Entity()})
	}
	return s.reads(avro.RouteRelationGet, places, encode, checkList)
}

// Trees returns a call that gets the tree of one of the places, at random.
func (s Service) Trees(places []estate.Place) load.Call {
	encode := func(p estate.Place) []byte {
		return fieldsOf(&avro.RelationTreeGetRequest{TenantID: p.Estate.Tenant, Entity: p.Entity()})
	}
	return s.reads(avro.RouteRelationTreeGet, places, encode, checkTree)
}

// Records returns a call that gets the record of one of the places, at random.
func (s Service) Records(places []estate.Place) load.Call {
	encode := func(p estate.Place) []byte {
		body, err := json.Marshal(wire.GetRequest{Entity: p.Entity()})
		if err != nil {
			panic(err) // It has only strings.
		}
		return fieldsOf(&avro.Request{TenantID: p.Estate.Tenant, Body: body})
	}
	return s.reads(avro.OperationRoute(wire.Get), places, encode, checkRecord)
}

func (s Service) reads(route avro.Route, places []estate.Place, encode func(estate.Place) []byte, check func(estate.Place, []byte) error) load.Call {
	type request struct {
		fields []byte
		about  estate.Place
	}
	requests := make([]request, len(places))
	for i, place := range places {
		requests[i] = request{fields: encode(place), about: place}
		if s.FixedAnswer {
			requests[i].about = places[0]
		}
	}
	subject := route.ServiceSubject(s.Instance)
	return func(_ context.Context, caller int) (load.Check, error) {
		r := load.Pick(requests)
		answer, err := s.Bus.request(caller, subject, r.fields)
		return func() error { return check(r.about, answer) }, err
	}
}

func checkList(place estate.Place, answer []byte) error {
	var response avro.RelationGetResponse
	if err := response.UnmarshalBinary(answer); err != nil {
		return err
	}
	if want := place.List(); !slices.Equal(response.Relations, want) {
		return fmt.Errorf("the list of %s is %v, not %v", place.Entity(), response.Relations, want)
	}
	return nil
}

func checkTree(place estate.Place, answer []byte) error {
	var response avro.RelationTreeGetResponse
	if err := response.UnmarshalBinary(answer); err != nil {
		return err
	}
	want, err := json.Marshal(place.Tree())
	if err == nil && !bytes.Equal(response.RelationTree, want) {
		return fmt.Errorf("the tree of %s has %d bytes, not %d, or other ones: %.300s",
			place.Entity(), len(response.RelationTree), len(want), response.RelationTree)
	}
	return err
}

func checkRecord(place estate.Place, answer []byte) error {
	var response avro.Response
	if err := response.UnmarshalBinary(answer); err != nil {
		return err
	}
	var record relations.Record
	if err := json.Unmarshal(response.Body, &record); err != nil {
		return err
	}
	return place.CheckRecord(record)
}

// Write applies changes, and fails unless they changed something.
func (s Service) Write(_ context.Context, caller int, tenant string, changes ...relations.Change) error {
	body, err := json.Marshal(relations.Batch{Changes: changes})
	if err != nil {
		return err
	}
	subject := avro.OperationRoute(wire.Apply).ServiceSubject(s.Instance)
	answer, err := s.Bus.request(caller, subject, fieldsOf(&avro.Request{TenantID: tenant, Body: body}))
	if err == nil && !bytes.Contains(answer, []byte(`"changed":true`)) {
		return fmt.Errorf("a write changed nothing: %q", answer)
	}
	return err
}
