package natsapi

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/armp/armp/avro"
)

const (
	// What a stream that armp makes itself keeps, and on how many servers of a cluster.
	streamMaxAge   = 7 * 24 * time.Hour
	streamReplicas = 3
	// The range of sizes that are tried for it, where the account requires one.
	largestStreamBytes, smallestStreamBytes = 1 << 30, 1 << 20
)

// These are the server's codes, which nats.go has no names for.
const (
	codeAccountResourcesExceeded jetstream.ErrorCode = 10002
	codeStorageExceeded          jetstream.ErrorCode = 10047
	codeMaxBytesRequired         jetstream.ErrorCode = 10113
	codeMaxStreamBytesExceeded   jetstream.ErrorCode = 10122
)

func (s *Stream) create(ctx context.Context) (jetstream.Stream, error) {
	stream, err := s.createReplicated(ctx, streamReplicas)
	if !errors.As(err, new(*jetstream.APIError)) {
		return stream, err
	}
	// There are not that many servers, or not just now.
	cause := err
	stream, err = s.createReplicated(ctx, 1)
	if err == nil {
		s.log.Warn("created the event stream with one replica; on a cluster, raise that", "eventStream", s.name, "error", cause)
	}
	return stream, err
}

// createReplicated sets no size unless the account requires one, and then halves it until the account has room.
func (s *Stream) createReplicated(ctx context.Context, replicas int) (jetstream.Stream, error) {
	config := jetstream.StreamConfig{
		Name:     s.name,
		Subjects: []string{avro.TreeUpdatedSubject(s.events.Instance)},
		MaxAge:   streamMaxAge,
		Replicas: replicas,
	}
	stream, err := s.js.CreateStream(ctx, config)
	if codeOf(err) != codeMaxBytesRequired {
		return stream, err
	}
	for config.MaxBytes = largestStreamBytes; config.MaxBytes >= smallestStreamBytes; config.MaxBytes /= 2 {
		stream, err = s.js.CreateStream(ctx, config)
		if code := codeOf(err); code != codeAccountResourcesExceeded && code != codeStorageExceeded && code != codeMaxStreamBytesExceeded {
			break
		}
	}
	if err == nil {
		s.log.Warn("created the event stream with max_bytes, as its account requires; past that it drops the oldest events",
			"eventStream", s.name, "maxBytes", config.MaxBytes)
	}
	return stream, err
}

// codeOf returns 0 for an error that is not JetStream's.
func codeOf(err error) jetstream.ErrorCode {
	if refusal, ok := errors.AsType[*jetstream.APIError](err); ok {
		return refusal.ErrorCode
	}
	return 0
}
