package rpcproxy

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

const stubKey = "s3cretApiKey"

// stub is a node of chain 1 that names itself in each result. Like a careless real one, it passes
// ids through a float and answers a batch backwards.
type stub struct {
	name, url string
	server    *httptest.Server
	chainID   atomic.Uint64
	height    atomic.Uint64

	mu      sync.Mutex
	fault   http.HandlerFunc // replaces the answer to all but probes
	methods []string
	headers []http.Header
	bodies  []string
}

type stubCall struct {
	ID     any
	Method string
	Params json.RawMessage
}

func startStub(t *testing.T, name string) *stub {
	s := &stub{name: name}
	s.chainID.Store(1)
	s.height.Store(100)
	s.server = httptest.NewServer(s)
	s.url = s.server.URL + "/v2/" + stubKey
	t.Cleanup(s.server.Close)
	return s
}

func (s *stub) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	calls := make([]stubCall, 1)
	batch := body[0] == '['
	if batch {
		_ = json.Unmarshal(body, &calls)
	} else {
		_ = json.Unmarshal(body, &calls[0])
	}
	if batch || calls[0].Method != "eth_chainId" && calls[0].Method != "eth_blockNumber" {
		s.mu.Lock()
		for _, c := range calls {
			s.methods = append(s.methods, c.Method)
		}
		s.headers, s.bodies = append(s.headers, r.Header), append(s.bodies, string(body))
		fault := s.fault
		s.mu.Unlock()
		if fault != nil {
			r.Body = io.NopCloser(bytes.NewReader(body))
			fault(w, r)
			return
		}
	}
	var replies []string
	for _, c := range slices.Backward(calls) {
		id, _ := json.Marshal(c.ID)
		replies = append(replies, fmt.Sprintf(`{"jsonrpc":"2.0","id":%s,"result":%s}`, id, s.result(c)))
	}
	if text := strings.Join(replies, ","); batch {
		_, _ = io.WriteString(w, "["+text+"]")
	} else {
		_, _ = io.WriteString(w, text)
	}
}

func (s *stub) result(c stubCall) string {
	switch c.Method {
	case "eth_chainId":
		return fmt.Sprintf(`"%#x"`, s.chainID.Load())
	case "eth_blockNumber":
		return fmt.Sprintf(`"%#x"`, s.height.Load())
	case "eth_newBlockFilter":
		return `"0x1"`
	case "eth_call":
		return string(c.Params)
	case "eth_getFilterChanges":
		return fmt.Sprintf(`[%q,%s]`, s.name, c.Params)
	}
	return `"` + s.name + `"`
}

func (s *stub) set(fault http.HandlerFunc) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.fault = fault
}

func (s *stub) seen() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.methods)
}

func (s *stub) last() (http.Header, string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.headers[len(s.headers)-1], s.bodies[len(s.bodies)-1]
}

func says(status int, body string, header ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		for pair := range slices.Chunk(header, 2) {
			w.Header().Set(pair[0], pair[1])
		}
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

func nodeError(code int, message string) string {
	return fmt.Sprintf(`{"jsonrpc":"2.0","id":1,"error":{"code":%d,"message":%q}}`, code, message)
}

func hangsUp(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }

func hangs(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }
