package client

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"time"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// ImportOptions refines [Client.Import].
type ImportOptions struct {
	// DryRun reports what the import would do, and writes nothing.
	DryRun bool
	// Dataset remembers, under that name, which relations and records the file asserts.
	Dataset string
	// Replace also removes what the dataset alone has asserted, and the file now lacks.
	Replace bool
	// Sync makes the tenant agree with the file on all that the dataset has asserted.
	Sync bool
	// MaxRemovals is how many of the dataset's entities, or of its relations, a sync may remove. The default is a quarter, or five.
	MaxRemovals *int64
	// Overwrite stores the records of an export even where they have changed since it was made.
	Overwrite bool
	// Mapping says how a table with any header is read.
	Mapping *relations.Mapping
	relations.FileOptions
	// Progress, if set, is told of the upload and then of the job.
	Progress func(relations.Progress)
}

// Import uploads a file of exactly the given size, and waits for it to be applied: all of it as one revision, or
// none. A refusal has a line for each fault. If ctx ends first, the job goes on, and the error is an [*UnsettledError].
func (c *Client) Import(ctx context.Context, file io.Reader, size int64, options ImportOptions) (result relations.ImportResult, err error) {
	transferID, job, err := c.startImport(ctx, file, size, options)
	if err != nil {
		return result, err
	}
	defer c.discard(ctx, transferID)
	err = c.awaitResult(ctx, job, options.Progress, &result)
	return result, err
}

// StartImport is [Client.Import] that returns as soon as the job is queued.
func (c *Client) StartImport(ctx context.Context, file io.Reader, size int64, options ImportOptions) (relations.Job, error) {
	_, job, err := c.startImport(ctx, file, size, options)
	return job, err
}

func (c *Client) startImport(ctx context.Context, file io.Reader, size int64, options ImportOptions) (transferID string, job relations.Job, err error) {
	if options.Dataset != "" {
		if err := relations.CheckDataset(options.Dataset); err != nil {
			return "", job, err
		}
	}
	var upload wire.Transfer
	if err := c.callWithRetry(ctx, true, wire.TransferPrepare, wire.PrepareRequest{Size: &size}, &upload); err != nil {
		return "", job, err
	}
	if err = c.upload(ctx, upload, file, options.Progress); err == nil {
		request := wire.ImportRequest{
			TransferRequest: wire.TransferRequest{TransferID: upload.ID},
			ImportOptions: wire.ImportOptions{
				DryRun: options.DryRun, Dataset: options.Dataset, Replace: options.Replace, Sync: options.Sync, MaxRemovals: options.MaxRemovals,
				Overwrite: options.Overwrite, Mapping: options.Mapping, FileOptions: options.FileOptions,
			},
			Running: newRunning(),
		}
		job, err = c.queue(ctx, false, wire.Import, request.JobID, request)
	}
	if err != nil {
		c.discard(ctx, upload.ID)
	}
	return upload.ID, job, err
}

func (c *Client) upload(ctx context.Context, to wire.Transfer, file io.Reader, progress func(relations.Progress)) error {
	const maxChunkBytes, envelopeBytes = 1 << 20, 1024
	room := min(c.conn.MaxPayload(), int64(cmp.Or(c.maxMessage, maxChunkBytes)), maxChunkBytes)
	buf := make([]byte, min(max(room-envelopeBytes, room/4), to.Size))
	request := wire.ChunkRequest{TransferRequest: wire.TransferRequest{TransferID: to.ID}}
	for request.Offset < to.Size {
		n, err := io.ReadFull(file, buf[:min(int64(len(buf)), to.Size-request.Offset)])
		if err != nil {
			return fmt.Errorf("read the file at byte %d of %d: %w", request.Offset+int64(n), to.Size, err)
		}
		if err := c.callWithRetry(ctx, false, wire.TransferPut, attached{request, buf[:n]}, &to); err != nil {
			return err
		}
		request.Offset += int64(n)
		report(progress, relations.Progress{Phase: "uploading", Done: request.Offset, Total: to.Size})
	}
	// Part of a file must not pass for the whole, least of all with Replace.
	if n, _ := io.ReadFull(file, make([]byte, 1)); n > 0 {
		return relations.Errorf(relations.ErrInvalid, "the file is longer than the %d bytes given as its size", to.Size)
	}
	return nil
}

// discard frees a transfer if it can. Otherwise that expires.
func (c *Client) discard(ctx context.Context, transferID string) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	_ = c.call(ctx, wire.TransferReset, wire.TransferRequest{TransferID: transferID}, new(struct{}))
}

// ExportOptions refines [Client.Export].
type ExportOptions struct {
	// Format is "csv", an edge list and the default; "register", which is CSV with a row for each entity; "xlsx", which is that as a workbook; or "jsonl".
	Format string
	// BOM starts CSV with the byte-order mark by which Excel knows UTF-8.
	BOM bool
	// In keeps that entity and all that it CONTAINS, at any depth, with the relations that have both ends among them.
	In *relations.Entity
	// Under keeps that entity and all that relations of any type lead down to, with the relations among them.
	Under *relations.Entity
	// Via limits the types by which Under finds entities. Either form of a name will do.
	Via []string
	// Dataset keeps what that dataset has asserted. That is known only for the present.
	Dataset string
	At      relations.At
	// Progress, if set, is told of the job and then of the download.
	Progress func(relations.Progress)
}

// Export writes one revision of the tenant, sorted. It writes nothing until the whole file has been made.
func (c *Client) Export(ctx context.Context, w io.Writer, options ExportOptions) (result relations.ExportResult, err error) {
	job, err := c.StartExport(ctx, options)
	if err != nil {
		return result, err
	}
	if err = c.awaitResult(ctx, job, options.Progress, &result); err != nil {
		if ctx.Err() != nil {
			c.abandonExport(ctx, job.ID)
		}
		return result, err
	}
	return result, c.Download(ctx, w, result, options.Progress)
}

// abandonExport stops a job whose file no one is left to fetch, or frees that file if it has been made.
func (c *Client) abandonExport(ctx context.Context, jobID string) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	var made relations.ExportResult
	if job, err := c.CancelJob(ctx, jobID); err == nil && json.Unmarshal(job.Result, &made) == nil {
		c.discard(ctx, made.TransferID)
	}
}

// StartExport queues an export. Its result is for [Client.Download].
func (c *Client) StartExport(ctx context.Context, options ExportOptions) (relations.Job, error) {
	if err := checkUTF8(options.Dataset, idOf(options.In), idOf(options.Under)); err != nil {
		return relations.Job{}, err
	}
	request := wire.ExportRequest{
		ExportOptions: wire.ExportOptions{
			Format: options.Format, BOM: options.BOM, In: options.In, Under: options.Under, Via: options.Via, Dataset: options.Dataset, At: options.At,
		},
		Running: newRunning(),
	}
	return c.queue(ctx, true, wire.Export, request.JobID, request)
}

// Download writes an export's file, which the service then discards. progress may be nil.
func (c *Client) Download(ctx context.Context, w io.Writer, export relations.ExportResult, progress func(relations.Progress)) error {
	defer c.discard(ctx, export.TransferID)
	request := wire.ChunkRequest{TransferRequest: wire.TransferRequest{TransferID: export.TransferID}}
	for request.Offset < export.Size {
		answer := new(rawAnswer)
		if err := c.callWithRetry(ctx, false, wire.TransferGet, request, answer); err != nil {
			return err
		}
		if len(answer.attachment) == 0 {
			return io.ErrUnexpectedEOF
		}
		if _, err := w.Write(answer.attachment); err != nil {
			return err
		}
		request.Offset += int64(len(answer.attachment))
		report(progress, relations.Progress{Phase: "downloading", Done: request.Offset, Total: export.Size})
	}
	return nil
}

func report(to func(relations.Progress), progress relations.Progress) {
	if to != nil {
		to(progress)
	}
}
