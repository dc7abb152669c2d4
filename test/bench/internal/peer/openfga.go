package peer

import (
	"context"
	"strings"

	fga "github.com/openfga/api/proto/openfga/v1"

	"github.com/armp/armp/relations"
	"github.com/armp/armp/test/bench/internal/child"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/load"
)

// Tuples point from child to parent, because ListObjects then finds a floor's
// endpoints about twice as fast as ListUsers does with tuples that point down.
const (
	fgaParent      = "parent"
	fgaGrandparent = "grandparent"
	fgaConsistency = fga.ConsistencyPreference_HIGHER_CONSISTENCY
)

// OpenFGA is that store's server and client.
type OpenFGA struct {
	server
	client           fga.OpenFGAServiceClient
	storeID, modelID string
}

// Start runs the server and gives it the estate. Even if it fails, call Stop.
func (o *OpenFGA) Start(ctx context.Context, setup Setup) error {
	base := child.Command{
		Name: "openfga", LogDir: setup.LogDir, Program: setup.Program,
		Env: []string{"OPENFGA_DATASTORE_ENGINE=postgres", "OPENFGA_DATASTORE_URI=" + setup.Database.Config().ConnString()},
	}
	patience := load.CallTimeout.String()
	err := o.start(ctx, base, []string{"migrate"}, []string{
		"run", "--log-level=error",
		// Nothing listens but gRPC, and nothing calls out.
		"--http-enabled=false", "--playground-enabled=false", "--metrics-enabled=false", "--profiler-enabled=false", "--trace-enabled=false",
		"--datastore-max-open-conns=" + poolSize, "--datastore-max-idle-conns=" + poolSize,
		// Past its deadline, ListObjects answers with what it has so far.
		"--request-timeout=" + patience, "--listObjects-deadline=" + patience,
	})
	if err != nil {
		return err
	}
	o.client = fga.NewOpenFGAServiceClient(o.conn)
	store, err := o.client.CreateStore(ctx, &fga.CreateStoreRequest{Name: setup.Estate.Tenant})
	if err != nil {
		return err
	}
	o.storeID = store.GetId()
	model, err := o.client.WriteAuthorizationModel(ctx, &fga.WriteAuthorizationModelRequest{
		StoreId: o.storeID, SchemaVersion: "1.1", TypeDefinitions: fgaModel(),
	})
	if err != nil {
		return err
	}
	o.modelID = model.GetAuthorizationModelId() // Naming it spares each call a query for the latest.
	return setup.fill(ctx, o.Write)
}

// fgaModel gives each type a parent of the type above. An endpoint's is, in OpenFGA's language:
//
//	define parent: [room]
//	define grandparent: parent from parent
func fgaModel() []*fga.TypeDefinition {
	model := []*fga.TypeDefinition{{Type: typeName(estate.Site)}}
	for _, entityType := range estate.Types[1:] {
		above := []*fga.RelationReference{{Type: model[len(model)-1].GetType()}}
		model = append(model, &fga.TypeDefinition{
			Type:      typeName(entityType),
			Relations: map[string]*fga.Userset{fgaParent: {Userset: &fga.Userset_This{}}},
			Metadata:  &fga.Metadata{Relations: map[string]*fga.RelationMetadata{fgaParent: {DirectlyRelatedUserTypes: above}}},
		})
	}
	endpoint, parent := model[len(model)-1], &fga.ObjectRelation{Relation: fgaParent}
	endpoint.Relations[fgaGrandparent] = &fga.Userset{
		Userset: &fga.Userset_TupleToUserset{TupleToUserset: &fga.TupleToUserset{Tupleset: parent, ComputedUserset: parent}},
	}
	return model
}

// Lists returns a call that reads the tuples of a room's endpoints.
func (o *OpenFGA) Lists(rooms []estate.Place) load.Call {
	anyEndpoint := fgaObject(relations.Entity{Type: estate.Endpoint})
	return endpointsOf(rooms, func(ctx context.Context, room relations.Entity) (ids []string, _ error) {
		response, err := o.client.Read(ctx, &fga.ReadRequest{
			StoreId: o.storeID, Consistency: fgaConsistency,
			TupleKey: &fga.ReadRequestTupleKey{Object: anyEndpoint, Relation: fgaParent, User: fgaObject(room)},
		})
		for _, tuple := range response.GetTuples() {
			ids = append(ids, fgaID(tuple.GetKey().GetObject()))
		}
		return ids, err
	})
}

// Trees returns a call that lists the endpoints below a floor.
func (o *OpenFGA) Trees(floors []estate.Place) load.Call {
	return endpointsOf(floors, func(ctx context.Context, floor relations.Entity) (ids []string, _ error) {
		response, err := o.client.ListObjects(ctx, &fga.ListObjectsRequest{
			StoreId: o.storeID, AuthorizationModelId: o.modelID, Consistency: fgaConsistency,
			Type: typeName(estate.Endpoint), Relation: fgaGrandparent, User: fgaObject(floor),
		})
		for _, object := range response.GetObjects() {
			ids = append(ids, fgaID(object))
		}
		return ids, err
	})
}

// Write writes and deletes tuples. OpenFGA refuses a change that would change nothing.
func (o *OpenFGA) Write(ctx context.Context, _ int, _ string, changes ...relations.Change) error {
	request := &fga.WriteRequest{StoreId: o.storeID, AuthorizationModelId: o.modelID}
	for _, change := range changes {
		link := change.Link()
		object, user := fgaObject(link.Target), fgaObject(link.Source)
		if change.Op == relations.OpLink {
			key := &fga.TupleKey{Object: object, Relation: fgaParent, User: user}
			request.Writes = &fga.WriteRequestWrites{TupleKeys: append(request.GetWrites().GetTupleKeys(), key)}
		} else {
			key := &fga.TupleKeyWithoutCondition{Object: object, Relation: fgaParent, User: user}
			request.Deletes = &fga.WriteRequestDeletes{TupleKeys: append(request.GetDeletes().GetTupleKeys(), key)}
		}
	}
	_, err := o.client.Write(ctx, request)
	return err
}

func fgaObject(entity relations.Entity) string { return typeName(entity.Type) + ":" + entity.ID }

func fgaID(object string) string {
	_, id, _ := strings.Cut(object, ":")
	return id
}
