package relations

// FileOptions settle what an imported file does not say about itself. Most files need none:
// an import that does is refused with the option's name. One that does not apply to
// the file's format is ignored.
type FileOptions struct {
	// Delimiter separates cells: one ASCII punctuation mark, or "tab". A comma, semicolon,
	// tab or vertical bar is found without it.
	Delimiter string `json:"delimiter,omitempty"`
	// Encoding is that of text with no byte-order mark, by its WHATWG or IANA name, as in "windows-1251".
	Encoding string `json:"encoding,omitempty"`
	// Decimal is the decimal mark: "." or ",". With "none", a cell that has either is text.
	Decimal string `json:"decimal,omitempty"`
	// Sheet names the sheet of a workbook, which may be a hidden one.
	Sheet string `json:"sheet,omitempty"`
	// Format is "brick", "haystack", "adt" or "cobie", for a model that is not told by its content. With "csv", "tsv",
	// "xlsx", "register" or "jsonl", a file that is not that is refused.
	Format string `json:"format,omitempty"`
}
