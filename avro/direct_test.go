package avro

import (
	"bytes"
	"testing"
	"testing/quick"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/relations"
)

func TestDirectEncoderGivesGoavrosBytes(t *testing.T) {
	same := func(header Header, statusCode int32, reason string, list []relations.Relation) bool {
		message := RelationGetResponse{Header: header, Status: Status{int(statusCode), reason}, Relations: list}
		items := make([]any, len(list))
		for i, r := range list {
			items[i] = record{"entityType": r.EntityType, "entityId": r.EntityID, "relationType": r.RelationType}
		}
		want, err := encode(relationGetResponseCodec, nil, header, message.with(record{"relations": items}))
		require.NoError(t, err)
		got, err := message.AppendBinary(nil)
		return err == nil && bytes.Equal(want, got)
	}
	require.NoError(t, quick.Check(same, &quick.Config{MaxCount: 1000}))
	require.True(t, same(Header{}, 200, "", make([]relations.Relation, 20_000)))
}
