package peer

import (
	"context"
	"crypto/rand"
	"errors"
	"io"

	spice "github.com/authzed/authzed-go/proto/authzed/api/v1"
	"google.golang.org/grpc"

	"github.com/armp/armp/relations"
	"github.com/armp/armp/test/bench/internal/child"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/load"
)

// Relationships point from parent to child, because LookupSubjects then finds a floor's endpoints
// faster than ExpandPermissionTree does, or LookupResources with relationships that point up.
const (
	spiceChild      = "child"
	spiceGrandchild = "grandchild"
	spiceSchema     = `
		definition endpoint {}
		definition room {
			relation child: endpoint
		}
		definition floor {
			relation child: room
			permission grandchild = child->child
		}
		definition building {
			relation child: floor
		}
		definition site {
			relation child: building
		}`
)

var fullyConsistent = &spice.Consistency{Requirement: &spice.Consistency_FullyConsistent{FullyConsistent: true}}

// SpiceDB is that store's server and client.
type SpiceDB struct {
	server
	client spice.PermissionsServiceClient
}

// Start runs the server and gives it the estate. Even if it fails, call Stop.
func (s *SpiceDB) Start(ctx context.Context, setup Setup) error {
	key := rand.Text()
	base := child.Command{
		Name: "spicedb", LogDir: setup.LogDir, Program: setup.Program,
		Args: []string{"--skip-release-check", "--log-level=error"},
		Env: []string{
			"SPICEDB_DATASTORE_ENGINE=postgres",
			"SPICEDB_DATASTORE_CONN_URI=" + setup.Database.Config().ConnString(),
			"SPICEDB_GRPC_PRESHARED_KEY=" + key,
		},
	}
	err := s.start(ctx, base, []string{"datastore", "migrate", "head"}, []string{
		"serve",
		// Nothing listens but gRPC, and nothing calls out.
		"--http-enabled=false", "--metrics-enabled=false", "--dispatch-cluster-enabled=false", "--telemetry-endpoint=", "--otel-provider=none",
		"--datastore-prometheus-metrics=false", "--datastore-disable-watch-support",
		"--datastore-conn-pool-read-max-open=" + poolSize, "--datastore-conn-pool-write-max-open=" + poolSize,
		// By default a write that waits for a connection is refused, and a client must reconnect twice a minute.
		"--write-conn-acquisition-timeout=0", "--grpc-max-conn-age=24h",
	}, grpc.WithPerRPCCredentials(bearerToken(key)))
	if err != nil {
		return err
	}
	if _, err := spice.NewSchemaServiceClient(s.conn).WriteSchema(ctx, &spice.WriteSchemaRequest{Schema: spiceSchema}); err != nil {
		return err
	}
	s.client = spice.NewPermissionsServiceClient(s.conn)
	return setup.fill(ctx, s.Write)
}

// Lists returns a call that reads the relationships of a room's endpoints.
func (s *SpiceDB) Lists(rooms []estate.Place) load.Call {
	return endpointsOf(rooms, func(ctx context.Context, room relations.Entity) ([]string, error) {
		stream, err := s.client.ReadRelationships(ctx, &spice.ReadRelationshipsRequest{
			Consistency:        fullyConsistent,
			RelationshipFilter: &spice.RelationshipFilter{ResourceType: typeName(room.Type), OptionalResourceId: room.ID, OptionalRelation: spiceChild},
		})
		if err != nil {
			return nil, err
		}
		return collectIDs(stream, func(r *spice.ReadRelationshipsResponse) string {
			return r.GetRelationship().GetSubject().GetObject().GetObjectId()
		})
	})
}

// Trees returns a call that looks up the endpoints below a floor.
func (s *SpiceDB) Trees(floors []estate.Place) load.Call {
	return endpointsOf(floors, func(ctx context.Context, floor relations.Entity) ([]string, error) {
		stream, err := s.client.LookupSubjects(ctx, &spice.LookupSubjectsRequest{
			Consistency: fullyConsistent,
			Resource:    spiceObject(floor), Permission: spiceGrandchild, SubjectObjectType: typeName(estate.Endpoint),
		})
		if err != nil {
			return nil, err
		}
		return collectIDs(stream, func(r *spice.LookupSubjectsResponse) string { return r.GetSubject().GetSubjectObjectId() })
	})
}

// Write creates and deletes relationships. SpiceDB refuses to create one that exists.
func (s *SpiceDB) Write(ctx context.Context, _ int, _ string, changes ...relations.Change) error {
	request := &spice.WriteRelationshipsRequest{}
	for _, change := range changes {
		operation, link := spice.RelationshipUpdate_OPERATION_CREATE, change.Link()
		if change.Op == relations.OpUnlink {
			operation = spice.RelationshipUpdate_OPERATION_DELETE
		}
		request.Updates = append(request.Updates, &spice.RelationshipUpdate{
			Operation: operation,
			Relationship: &spice.Relationship{
				Resource: spiceObject(link.Source), Relation: spiceChild, Subject: &spice.SubjectReference{Object: spiceObject(link.Target)},
			},
		})
	}
	_, err := s.client.WriteRelationships(ctx, request)
	return err
}

func spiceObject(entity relations.Entity) *spice.ObjectReference {
	return &spice.ObjectReference{ObjectType: typeName(entity.Type), ObjectId: entity.ID}
}

func collectIDs[Response any](stream grpc.ServerStreamingClient[Response], idOf func(*Response) string) (ids []string, _ error) {
	for {
		response, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return ids, nil
		}
		if err != nil {
			return nil, err
		}
		ids = append(ids, idOf(response))
	}
}

// bearerToken sends SpiceDB's key with each call, without TLS, which no other contender pays for.
type bearerToken string

func (t bearerToken) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{"authorization": "Bearer " + string(t)}, nil
}

func (bearerToken) RequireTransportSecurity() bool { return false }
