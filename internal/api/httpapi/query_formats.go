package httpapi

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"

	"github.com/armp/armp/internal/formats/answer"
	"github.com/armp/armp/internal/model/wire"
)

// rowFormat writes an answer a page at a time.
type rowFormat interface {
	contentType() string
	begin(w io.Writer, first wire.QueryPage) error
	write(rows []json.RawMessage) error
	end() error
}

// writerFunc is an [io.Writer] that writes all or fails.
type writerFunc func([]byte) error

func (write writerFunc) Write(data []byte) (int, error) {
	if err := write(data); err != nil {
		return 0, err
	}
	return len(data), nil
}

// wholeAnswer is a query's answer with all of its rows, which come last.
type wholeAnswer struct {
	Revision int64             `json:"revision"`
	Columns  []string          `json:"columns"`
	Warnings []string          `json:"warnings,omitempty"`
	Rows     []json.RawMessage `json:"rows"`
}

// jsonRows writes a [wholeAnswer].
type jsonRows struct {
	out   *bufio.Writer
	begun bool
}

func (*jsonRows) contentType() string { return "application/json" }

func (j *jsonRows) begin(w io.Writer, first wire.QueryPage) error {
	j.out = bufio.NewWriter(w)
	empty, err := wire.Marshal(wholeAnswer{first.Revision, first.Columns, first.Warnings, []json.RawMessage{}})
	if err == nil {
		_, err = j.out.Write(bytes.TrimSuffix(empty, []byte("]}")))
	}
	return err
}

func (j *jsonRows) write(rows []json.RawMessage) error {
	for _, row := range rows {
		if j.begun {
			_ = j.out.WriteByte(',') // The buffer remembers a failure.
		}
		j.begun = true
		if _, err := j.out.Write(row); err != nil {
			return err
		}
	}
	return nil
}

func (j *jsonRows) end() error {
	_, _ = j.out.WriteString("]}") // As above.
	return j.out.Flush()
}

type csvRows struct {
	bom   bool
	out   *answer.CSV
	cells []json.RawMessage
}

func (*csvRows) contentType() string { return csvType }

func (c *csvRows) begin(w io.Writer, first wire.QueryPage) error {
	c.out = answer.NewCSV(w, first.Columns, c.bom)
	return nil
}

func (c *csvRows) write(rows []json.RawMessage) (err error) {
	for i := 0; i < len(rows) && err == nil; i++ {
		if c.cells, err = wire.AppendCells(c.cells[:0], rows[i]); err == nil {
			err = c.out.Write(c.cells)
		}
	}
	return err
}

func (c *csvRows) end() error { return c.out.Flush() }
