package wire

// How a replica names itself in NATS's service discovery.
const (
	ServiceName = "armp"

	MetadataInstance = "instance"
	MetadataVersion  = "version"
)
