package wire

const (
	// TransferPrepare takes a [PrepareRequest] and answers with a [Transfer].
	TransferPrepare = "transfer-prepare"
	// TransferPut takes a [ChunkRequest] and an attachment, and answers with a [Transfer].
	TransferPut = "transfer-put"
	// TransferGet takes a [ChunkRequest], and answers with a [Transfer] and an attachment.
	TransferGet = "transfer-get"
	// TransferReset takes a [TransferRequest] and answers with nothing.
	TransferReset = "transfer-reset"
)

// PrepareRequest begins an upload.
type PrepareRequest struct {
	Size *int64 `json:"size"`
}

// TransferRequest names a transfer.
type TransferRequest struct {
	TransferID string `json:"transferId"`
}

// ChunkRequest names a place in a transfer.
type ChunkRequest struct {
	TransferRequest
	Offset int64 `json:"offset"`
}

// Transfer is a file in Postgres.
type Transfer struct {
	ID       string `json:"transferId"`
	Size     int64  `json:"size"`
	Received int64  `json:"received"`
}
