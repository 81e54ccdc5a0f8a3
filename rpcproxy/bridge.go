package rpcproxy

import (
	"bytes"
	"context"
	"io"
	"net/http"
	"net/url"
	"runtime/debug"
	"time"

	"github.com/valyala/fasthttp"
)

// serveRoutes hands /onchain/* to a net/http handler. Like a Send, it is not cancelled.
func (s *Server) serveRoutes(ctx *fasthttp.RequestCtx, c *conn) (no *refusal) {
	token, bearer := headerToken(&ctx.Request.Header)
	agent, ok := s.authenticate(token)
	if !ok || !bearer {
		return noBearer
	}
	if no := s.rates.admit(agent, 1, time.Now()); no != nil {
		return no
	}
	if no := s.inflate(&ctx.Request); no != nil {
		return no
	}
	defer func() {
		if cause := recover(); cause != nil {
			s.options.Log.Error("a route panicked", "cause", cause, "stack", string(debug.Stack()))
			no = refuse("fault", http.StatusInternalServerError, codeInternal, "internal fault; the operator's log has the cause")
		}
	}()
	w := &bufferedWriter{header: http.Header{}}
	s.options.Routes(agent).ServeHTTP(w, standardRequest(ctx).WithContext(context.WithoutCancel(c.work)))
	w.WriteHeader(http.StatusOK)
	for name, values := range w.header {
		for _, value := range values {
			ctx.Response.Header.Add(name, value)
		}
	}
	ctx.SetStatusCode(w.status)
	ctx.SetBody(w.Bytes())
	return nil
}

// standardRequest copies a request, without its token. fasthttp's own adaptor shares memory that
// the next request overwrites.
func standardRequest(ctx *fasthttp.RequestCtx) *http.Request {
	body := bytes.Clone(ctx.Request.Body())
	r := &http.Request{
		Method: string(ctx.Method()), URL: &url.URL{Path: string(ctx.Path()), RawQuery: string(ctx.URI().QueryString())},
		Proto: "HTTP/1.1", ProtoMajor: 1, ProtoMinor: 1, Header: http.Header{},
		Body: io.NopCloser(bytes.NewReader(body)), ContentLength: int64(len(body)),
		Host: string(ctx.Host()), RemoteAddr: ctx.RemoteAddr().String(),
	}
	r.RequestURI = r.URL.RequestURI()
	for name, value := range ctx.Request.Header.All() {
		r.Header.Add(string(name), string(value))
	}
	r.Header.Del("Authorization")
	return r
}

// bufferedWriter is an http.ResponseWriter that keeps what it is given.
type bufferedWriter struct {
	bytes.Buffer
	header http.Header
	status int
}

func (w *bufferedWriter) Header() http.Header { return w.header }

func (w *bufferedWriter) WriteHeader(status int) {
	if w.status == 0 {
		w.status = status
	}
}
