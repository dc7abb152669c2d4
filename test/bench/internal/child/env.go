package child

import (
	"os"
	"slices"
	"strings"
)

// The developer's settings are about other servers, and could lead a child to one of them.
var withheldPrefixes = []string{
	"ARMP_", "DATABASE_", "INSTANCE_NAME=", "KAA_", "NATS_", "OPENFGA_", "OTEL_", "PG", "REPLICA_ID=", "SPICEDB_",
}

// inheritedEnv passes the rest on, so that GOGC, GOMEMLIMIT and GODEBUG reach every child alike.
func inheritedEnv() []string {
	return slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return slices.ContainsFunc(withheldPrefixes, func(prefix string) bool { return strings.HasPrefix(variable, prefix) })
	})
}
