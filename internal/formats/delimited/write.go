package delimited

import (
	"bufio"
	"strings"

	"github.com/armp/armp/internal/formats"
)

// WriteRow also quotes a cell that ends in a space, which encoding/csv would leave bare, and an import would trim.
func WriteRow(out *bufio.Writer, cells []string) error {
	line := out.AvailableBuffer()
	for i, text := range cells {
		if i > 0 {
			line = append(line, ',')
		}
		if strings.ContainsAny(text, "\",;\t\r\n") || formats.TrimSpace(text) != text {
			text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		}
		line = append(line, text...)
	}
	_, err := out.Write(append(line, '\n'))
	return err
}
