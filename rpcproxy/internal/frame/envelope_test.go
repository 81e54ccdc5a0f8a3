package frame

import (
	"bytes"
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/require"
)

func FuzzOpenAgreesWithEncodingJSON(f *testing.F) {
	for _, seed := range append([]string{
		`[{"id":1,"result":null}, null, {"error":{"code":3,"data":"}"},"id":"2"}] `, `{"result":1,"\u0072esult":[2]}`,
		`{"id":1,"result":"0x`, `{"id":1} {}`, `[[]]`, `nul`, ``,
	}, seeds...) {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		replies, batch, err := Open(text)
		want := make([]map[string]json.RawMessage, 1)
		var into any = &want[0]
		if bytes.HasPrefix(bytes.TrimLeft(text, " \t\r\n"), []byte("[")) {
			require.True(t, batch)
			into = &want
		}
		if json.Unmarshal(text, into) != nil {
			require.ErrorIs(t, err, ErrBadReply)
			return
		}
		require.NoError(t, err)
		require.Len(t, replies, len(want))
		for i, reply := range replies {
			require.Equal(t, Envelope{want[i]["id"], want[i]["result"], want[i]["error"]}, reply)
		}
	})
}
