package ladybug

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/armp/armp/test/bench/internal/estate"
)

// writeTables writes an estate as CSV files, and returns the statements that load them.
//
// Each type has a table of nodes, and one of the relations that lead to them. A table
// has only the properties that the queries read, and its key is the one that they look up.
func writeTables(dir string, e *estate.Estate) (statements []string, _ error) {
	load := func(create, table string, rows *bytes.Buffer) error {
		path := filepath.Join(dir, table+".csv")
		// One thread keeps the rows in order, and so neighbours together.
		statements = append(statements, create, fmt.Sprintf("COPY %s FROM %q (header = false, parallel = false)", table, path))
		return os.WriteFile(path, rows.Bytes(), 0o600)
	}
	var above string
	for _, entityType := range estate.Types {
		table, columns := entityType[:1]+strings.ToLower(entityType[1:]), "id STRING PRIMARY KEY, name STRING"
		if entityType == estate.Endpoint {
			columns = "serial STRING PRIMARY KEY, id STRING, battery INT64"
		}
		nodes, links := rowsOf(e.Places(entityType))
		if err := load(fmt.Sprintf("CREATE NODE TABLE %s (%s)", table, columns), table, nodes); err != nil {
			return nil, err
		}
		if above != "" {
			if err := load(fmt.Sprintf("CREATE REL TABLE Has%s (FROM %s TO %[1]s)", table, above), "Has"+table, links); err != nil {
				return nil, err
			}
		}
		above = table
	}
	return append(statements, "CREATE ART INDEX battery FOR (e:Endpoint) ON (e.battery)", "CHECKPOINT", "ANALYZE"), nil
}

func rowsOf(places []estate.Place) (nodes, links *bytes.Buffer) {
	nodes, links = new(bytes.Buffer), new(bytes.Buffer)
	for _, place := range places {
		key := place.Entity().ID
		if place.Is(estate.Endpoint) {
			fmt.Fprintf(nodes, "%s,%s,%d\n", place.Serial(), key, place.Battery())
			key = place.Serial()
		} else {
			fmt.Fprintf(nodes, "%s,%s\n", key, place.Name())
		}
		if parent, ok := place.Parent(); ok {
			fmt.Fprintf(links, "%s,%s\n", parent.Entity().ID, key)
		}
	}
	return nodes, links
}
