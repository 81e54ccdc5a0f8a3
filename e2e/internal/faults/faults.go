// Package faults puts a misbehaving JSON-RPC proxy in front of a test's own node.
//
//	p := faults.Start(t, w.Chain.URL)
//	w.UseNodes(p.URL)
//	rule := p.On("eth_sendRawTransaction", faults.Times(2, faults.Refuse(-32000, "txpool is full")))
//	defer rule.Remove()
//
// Rules see each call of a batch by itself. A fault of the transport hits the whole request.
package faults

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"

	"github.com/tidwall/gjson"
)

// Proxy is an HTTP endpoint on loopback that ends with the test.
type Proxy struct {
	URL string

	node   string
	client *http.Client
	mu     sync.Mutex
	rules  []*Rule
}

// Start returns a proxy that passes everything on to node.
func Start(t testing.TB, node string) *Proxy {
	p := &Proxy{node: node, client: &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 256}}}
	server := httptest.NewUnstartedServer(p)
	alive, end := context.WithCancel(context.Background())
	server.Config.BaseContext = func(net.Listener) context.Context { return alive }
	server.Start()
	t.Cleanup(func() {
		end()
		server.Close()
		p.client.CloseIdleConnections()
	})
	p.URL = server.URL
	return p
}

// Rule applies a fault to one method, until it is removed.
type Rule struct {
	proxy  *Proxy
	method string
	fault  Fault
	hits   int
}

// On adds a rule for a method, or for every method if that is "". Rules run in the order of adding,
// one at a time, until one has answered the call.
func (p *Proxy) On(method string, fault Fault) *Rule {
	p.mu.Lock()
	defer p.mu.Unlock()
	rule := &Rule{proxy: p, method: method, fault: fault}
	p.rules = append(p.rules, rule)
	return rule
}

// Remove ends the rule.
func (r *Rule) Remove() {
	r.proxy.mu.Lock()
	defer r.proxy.mu.Unlock()
	r.proxy.rules = slices.DeleteFunc(r.proxy.rules, func(other *Rule) bool { return other == r })
}

// Hits returns how many calls the rule has seen.
func (r *Rule) Hits() int {
	r.proxy.mu.Lock()
	defer r.proxy.mu.Unlock()
	return r.hits
}

func (p *Proxy) apply(call *Call) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, rule := range p.rules {
		if call.reply == nil && (rule.method == "" || rule.method == call.Method) {
			rule.hits++
			rule.fault(call)
		}
	}
}

func (p *Proxy) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return
	}
	request := gjson.ParseBytes(body)
	var whole transport
	var calls []*Call
	for _, object := range request.Array() {
		call := &Call{Method: object.Get("method").Str, Params: object.Get("params"), id: object.Get("id").Raw, transport: &whole}
		p.apply(call)
		calls = append(calls, call)
	}
	if whole.status != 0 {
		http.Error(w, http.StatusText(whole.status), whole.status)
		return
	}
	if err := p.forward(r.Context(), calls); err != nil {
		http.Error(w, err.Error(), http.StatusBadGateway)
		return
	}
	if whole.hang {
		<-r.Context().Done()
	}
	if whole.hang || whole.cut {
		panic(http.ErrAbortHandler)
	}

	replies := make([][]byte, len(calls))
	for i, call := range calls {
		replies[i] = call.reply
	}
	reply := bytes.Join(replies, []byte(","))
	if request.IsArray() {
		reply = fmt.Appendf(nil, "[%s]", reply)
	}
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(reply)
}

// forward sends the calls that no rule has answered to the node, as one batch.
func (p *Proxy) forward(ctx context.Context, calls []*Call) error {
	var batch [][]byte
	for i, call := range calls {
		if call.reply == nil {
			batch = append(batch, fmt.Appendf(nil, `{"jsonrpc":"2.0","id":%d,"method":%q,"params":%s}`, i, call.Method, cmp.Or(call.Params.Raw, "[]")))
		}
	}
	if len(batch) == 0 {
		return nil
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, p.node, bytes.NewReader(fmt.Appendf(nil, "[%s]", bytes.Join(batch, []byte(",")))))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := p.client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		return err
	}
	for _, reply := range gjson.ParseBytes(body).Array() {
		call := calls[reply.Get("id").Int()]
		if problem := reply.Get("error"); problem.Exists() {
			call.set("error", json.RawMessage(problem.Raw))
		} else {
			call.set("result", json.RawMessage(reply.Get("result").Raw))
		}
		if call.after != nil {
			call.after(reply.Get("result"))
		}
	}
	return nil
}
