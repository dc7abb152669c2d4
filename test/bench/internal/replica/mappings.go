package replica

import (
	"fmt"

	"github.com/armp/armp/avro"
)

// maxIDs allows two replicas of each of two builds.
const maxIDs = 4

// ID returns the ID of a replica that can be called apart from the others of its instance. The number is from 0 to 3.
func ID(number int) string { return fmt.Sprint("replica", number) }

// Mappings is what NATS must rewrite for such an ID to serve as an instance's name.
// The Go client has no other way to choose a replica.
func Mappings() map[string]string {
	const anyRoute avro.Route = ">"
	mappings := map[string]string{}
	for number := range maxIDs {
		id := ID(number)
		mappings[anyRoute.ServiceSubject(id)] = anyRoute.ReplicaSubject(id)
	}
	return mappings
}
