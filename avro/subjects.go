package avro

// The NATS headers that armp sets, where the server supports headers.
const (
	// HeaderRevision is the revision that an answer or event shows.
	HeaderRevision = "Armp-Revision"

	// An event names its entity in these, percent-encoded as in a URL path segment.
	HeaderTenantID   = "Armp-Tenant-Id"
	HeaderEntityType = "Armp-Entity-Type"
	HeaderEntityID   = "Armp-Entity-Id"
)

// Route is the last two tokens of a request's subject: its protocol and message type.
type Route string

// The routes of the two ARMP requests.
const (
	RouteRelationGet     Route = "armp.relation-get-request"
	RouteRelationTreeGet Route = "armp.relation-tree-get-request"
)

// OperationRoute returns the route of an armpx operation.
func OperationRoute(operation string) Route { return Route("armpx." + operation + "-request") }

// ServiceSubject returns the subject on which any one of an instance's replicas answers.
func (r Route) ServiceSubject(instance string) string {
	return "kaa.v1.service." + instance + "." + string(r)
}

// ReplicaSubject returns the subject on which a particular replica answers.
func (r Route) ReplicaSubject(replicaID string) string {
	return "kaa.v1.replica." + replicaID + "." + string(r)
}

// TreeUpdatedSubject returns the subject of an instance's [RelationTreeUpdated] events.
func TreeUpdatedSubject(instance string) string {
	return "kaa.v1.events." + instance + ".entity.relation-tree.updated"
}

// The subjects of Kaa's lifecycle events, from any service instance.
const (
	EndpointUnregisteredSubject = "kaa.v1.events.*.endpoint.lifecycle.unregistered"
	TenantUnregisteredSubject   = "kaa.v1.events.*.tenant.lifecycle.unregistered"
)
