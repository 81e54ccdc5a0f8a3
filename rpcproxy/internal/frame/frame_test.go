package frame

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/require"
)

var roomy = Limits{Depth: 10_000, Calls: 1 << 20} // 10,000 is encoding/json's depth

var seeds = []string{
	`{"jsonrpc":"2.0","id":1,"method":"eth_call","params":[{"to":"0x1","data":"0x"},"latest"]}`,
	`[{"jsonrpc":"2.0","id":null,"method":"a","params":null},1,{"id":-1.5e+3},[]]`,
	`{"jsonrpc":"2.0","id":"\"\\","\u006dethod":"eth_\u0073ign","x":{"method":"b"}}`,
	`{"jsonrpc":"2.0","id":1,"method":"a","Method":"b","paramſ":[]}`,
	`{"a":{"k":1,"\u212a":2},"b":"a:{"}`, `{"result":{"id":7,"s":"\\\""},"id" : 12 }`,
	`[1,]`, `{"a":01}`, `"\u12g4"`, "{}\x00", ` [ ] `, `-`, `1e`, "\"\xff\"",
}

// members lists an object's keys and values in order, repeats included, as encoding/json reads them.
func members(t *testing.T, object []byte) (keys []string, values []json.RawMessage) {
	decoder := json.NewDecoder(bytes.NewReader(object))
	_, _ = decoder.Token()
	for decoder.More() {
		key, err := decoder.Token()
		require.NoError(t, err)
		var value json.RawMessage
		require.NoError(t, decoder.Decode(&value))
		keys, values = append(keys, key.(string)), append(values, value)
	}
	return keys, values
}

func FuzzParseAgreesWithEncodingJSON(f *testing.F) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		calls, batch, err := Parse(body, roomy, nil)
		if !json.Valid(body) {
			require.Error(t, err)
			require.NotErrorIs(t, err, ErrEmpty)
			return
		}
		elements := []json.RawMessage{body}
		require.Equal(t, bytes.TrimSpace(body)[0] == '[', batch)
		if batch {
			elements = nil
			require.NoError(t, json.Unmarshal(body, &elements))
		}
		require.Equal(t, len(elements) == 0, err != nil)
		require.Len(t, calls, len(elements))
		for i, call := range calls {
			if call.Problem != "" {
				require.True(t, json.Valid(call.ID))
				continue
			}
			// This is how go-ethereum reads a call: the last key wins, in any letter case.
			var node struct {
				Method     string
				ID, Params json.RawMessage
			}
			require.NoError(t, json.Unmarshal(elements[i], &node))
			require.Equal(t, node.Method, string(call.Method))
			require.Equal(t, string(node.ID), string(call.ID))
			if node.Params == nil || string(node.Params) == "null" {
				node.Params = []byte("[]")
			}
			require.Equal(t, string(node.Params), string(call.Params))
		}
	})
}

func repeatsKey(t *testing.T, value []byte) bool {
	var keys []string
	var children []json.RawMessage
	switch bytes.TrimSpace(value)[0] {
	case '{':
		keys, children = members(t, value)
	case '[':
		require.NoError(t, json.Unmarshal(value, &children))
	}
	for i, child := range children {
		for j := 0; keys != nil && j < i; j++ {
			if strings.EqualFold(keys[i], keys[j]) {
				return true
			}
		}
		if repeatsKey(t, child) {
			return true
		}
	}
	return false
}

func FuzzDuplicateKeysAgreeWithEncodingJSON(f *testing.F) {
	wide := `"a":0`
	for i := range 2 * fewKeys {
		wide += fmt.Sprintf(`,"k%d":0`, i)
	}
	for _, seed := range append(seeds, "{"+wide+"}", "{"+wide+`,"\u212a3":0}`) {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		if len(text) < 2000 && json.Valid(text) {
			require.Equal(t, repeatsKey(t, text), HasDuplicateKey(text))
		}
	})
}

func FuzzCopyChangesOnlyTheID(f *testing.F) {
	for _, seed := range seeds {
		f.Add([]byte(seed), uint8(0))
		f.Add([]byte(seed), uint8(5))
	}
	f.Fuzz(func(t *testing.T, text []byte, window uint8) {
		split := min(int(window)+1, len(text))
		replies := NewReplies(bytes.Clone(text[:split]), iotest.DataErrReader(bytes.NewReader(text[split:])))
		var out bytes.Buffer
		more, err := replies.Next()
		if more {
			err = replies.Copy(&out, func(id []byte) []byte { return []byte("[" + string(id) + "]") })
		}
		if len(text) > maxNodeID || !json.Valid(text) || text[0] != '{' || bytes.Contains(text, []byte(`\u006`)) {
			return // it only had to survive
		}
		require.NoError(t, err)
		keys, values := members(t, text)
		for i, key := range keys {
			if key == "id" {
				values[i] = []byte("[" + string(values[i]) + "]")
			}
		}
		gotKeys, gotValues := members(t, out.Bytes())
		require.Equal(t, keys, gotKeys)
		require.Equal(t, values, gotValues)
	})
}

func TestAmbiguousAndMalformedCallsAreRefused(t *testing.T) {
	for body, id := range map[string]string{
		`{"jsonrpc":"2.0","id":1,"method":"a","method":"b"}`:          "1",
		`{"jsonrpc":"2.0","id":1,"method":"a","METHOD":"b"}`:          "1",
		`{"jsonrpc":"2.0","id":1,"method":"a","m\u0065thod":"b"}`:     "1",
		`{"jsonrpc":"2.0","id":1,"Method":"a"}`:                       "1",
		`{"jsonrpc":"2.0","id":1,"method":"a","paramſ":[]}`:           "1",
		`{"jsonrpc":"2.0","id":1,"id":2,"method":"a"}`:                "null",
		`{"jsonrpc":"2.0","id":{},"method":"a"}`:                      "null",
		`{"jsonrpc":"2.0","id":true,"method":"a"}`:                    "null",
		`{"jsonrpc":"1.0","id":"x","method":"a"}`:                     `"x"`,
		`{"jsonrpc":"2.0","method":1}`:                                "null",
		`{"jsonrpc":"2.0","id":1,"method":"a","params":"not a list"}`: "1",
	} {
		calls, _, err := Parse([]byte(body), roomy, nil)
		require.NoError(t, err, body)
		require.NotEmpty(t, calls[0].Problem, body)
		require.Equal(t, id, string(calls[0].ID), body)
	}
}

func TestLimitsAreInclusive(t *testing.T) {
	for body, want := range map[string]error{`[[1],2]`: nil, `[[[1]]]`: ErrTooDeep, `{"a":{"b":{}}}`: ErrTooDeep, `[1,2,3]`: ErrTooMany} {
		_, _, err := Parse([]byte(body), Limits{Depth: 2, Calls: 2}, nil)
		require.Equal(t, want, err, body)
	}
}

func TestRepliesThatBreakOffAreErrors(t *testing.T) {
	replies := NewReplies([]byte(`[{"id":1,"result":"0x`), nil)
	more, err := replies.Next()
	require.NoError(t, err)
	require.True(t, more)
	require.ErrorIs(t, replies.Copy(io.Discard, bytes.Clone), io.ErrUnexpectedEOF)
}

func BenchmarkParse(b *testing.B) {
	body := []byte(`{"jsonrpc":"2.0","id":1,"method":"eth_call","params":[{"to":"0x` + strings.Repeat("ab", 20) + `","data":"0x` + strings.Repeat("cd", 68) + `"},"latest"]}`)
	var calls [1]Call
	b.ReportAllocs()
	b.SetBytes(int64(len(body)))
	for b.Loop() {
		if parsed, _, err := Parse(body, roomy, calls[:0]); err != nil || HasDuplicateKey(parsed[0].Params) {
			b.Fatal("refused")
		}
	}
}
