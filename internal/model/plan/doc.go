// Package plan holds the rules of a write. It works out the net effect of some changes, and
// refuses those that break a rule. It reads the stored graph through interfaces, and writes nothing.
//
// A batch runs in memory, on a [Draft]. A file is too large for that, so its importer sorts the
// changes by key and passes each key's through a [File]. Both use the same parts:
//
//   - kinds.go says what each kind of change reads and does.
//   - [LinkRewrite] and [RecordRewrite] give the net effect on one key, its claims included.
//   - [Types.CheckSupertypes], [Types.CheckLinks] and [Types.CheckStoredRecords] judge the result as a whole.
//   - [Parts] is the order of the log, in which [Entries] lists a commit.
//
// [Sync] has what a file does beyond that when its dataset is synced.
package plan
