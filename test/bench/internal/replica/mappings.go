package replica

import "github.com/armp/armp/avro"

// The IDs of replicas that can be called apart from the others of their instance.
const (
	First  = "first"
	Second = "second"
)

// Mappings is what NATS must rewrite for such an ID to serve as an instance's name.
// The Go client has no other way to choose a replica.
func Mappings() map[string]string {
	const anyRoute avro.Route = ">"
	mappings := map[string]string{}
	for _, id := range []string{First, Second} {
		mappings[anyRoute.ServiceSubject(id)] = anyRoute.ReplicaSubject(id)
	}
	return mappings
}
