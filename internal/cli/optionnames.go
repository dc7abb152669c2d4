package cli

import "strings"

// flagOfOption has the options that the service's messages name, between backticks, and the flag for each.
var flagOfOption = strings.NewReplacer(
	"`format`", "--format", "`bom`", "--bom", "`delimiter`", "--delimiter", "`encoding`", "--encoding", "`decimal`", "--decimal", "`sheet`", "--sheet",
	"`dataset`", "--dataset", "`replace`", "--replace", "`sync`", "--sync", "`maxRemovals`", "--max-removals", "`overwrite`", "--overwrite",
	"`mapping`", "--mapping", "`id`", "--id", "`entityType`", "--type", "`typeColumn`", "--type-column", "`assetTypeColumn`", "--asset-type-column",
	"`parent`", "--parent", "`levels`", "--levels", "`path`", "--path", "`pathSeparator`", "--path-separator", "`links`", "--link",
	"`source`", "--source", "`target`", "--target", "`relationType`", "--relation", "`columns`", "--column",
)

// nameFlags rewrites a message of the service, which names options as a request does, for the user of a command.
func nameFlags(message string) string { return flagOfOption.Replace(message) }
