package migrations

// TableNames lists the tables whose privileges are checked.
var TableNames = tableNames
