package rpcproxy

import (
	"bytes"
	"errors"
	"io"
	"net"
	"net/http"
	"strconv"

	"github.com/klauspost/compress/gzip"
	"github.com/valyala/fasthttp"
)

const (
	maxIdempotencyKey = 255
	minCompressed     = 1 << 10
)

func (s *Server) servePost(ctx *fasthttp.RequestCtx, c *conn, m *message) *refusal {
	if no := s.inflate(&ctx.Request); no != nil {
		return no
	}
	if m.idempotencyKey = string(ctx.Request.Header.Peek("Idempotency-Key")); len(m.idempotencyKey) > maxIdempotencyKey {
		return refuse("framing", http.StatusBadRequest, codeInvalidRequest, "Idempotency-Key is longer than %d bytes; shorten it", maxIdempotencyKey)
	}
	m.keepGzip = acceptsGzip(ctx.Request.Header.Peek("Accept-Encoding"))
	a, no := m.answer(c.work, ctx.Request.Body())
	if no != nil {
		return no
	}
	// On loopback, compressing costs more than it saves.
	if m.keepGzip && c.remote && !a.gzip && (a.stream != nil || len(a.text) >= minCompressed) {
		a = a.compressed()
	}
	if a.gzip {
		ctx.Response.Header.SetContentEncoding("gzip")
	}
	switch {
	case a.stream != nil:
		ctx.SetContentType("application/json")
		ctx.SetBodyStream(&streamedBody{answer: a}, a.length)
	case a.text != nil:
		ctx.Success("application/json", a.text)
		a.close()
	default:
		ctx.SetStatusCode(http.StatusNoContent)
	}
	return nil
}

func acceptsGzip(header []byte) bool {
	for offer := range bytes.SplitSeq(header, []byte(",")) {
		name, weight, weighted := bytes.Cut(offer, []byte(";"))
		if bytes.EqualFold(bytes.TrimSpace(name), []byte("gzip")) {
			return !weighted || bytes.ContainsAny(weight, "123456789")
		}
	}
	return false
}

// inflate replaces a compressed request body by its content.
func (s *Server) inflate(request *fasthttp.Request) *refusal {
	encoding := request.Header.ContentEncoding()
	if len(encoding) == 0 || bytes.EqualFold(encoding, []byte("identity")) {
		return nil
	}
	if !bytes.EqualFold(encoding, []byte("gzip")) {
		return refuse("framing", http.StatusUnsupportedMediaType, codeInvalidRequest, "this Content-Encoding is not supported; use gzip or none")
	}
	var body []byte
	reader, err := gzip.NewReader(bytes.NewReader(request.Body()))
	if err == nil {
		body, err = io.ReadAll(io.LimitReader(reader, int64(s.options.MaxRequestBytes)+1))
	}
	switch {
	case len(body) > s.options.MaxRequestBytes:
		return tooLarge(s.options.MaxRequestBytes)
	case err != nil:
		return refuse("framing", http.StatusBadRequest, codeParse, "the request is marked as gzip but is not valid gzip")
	}
	request.SetBodyRaw(body)
	request.Header.Del("Content-Encoding")
	return nil
}

func (s *Server) refuse(ctx *fasthttp.RequestCtx, no *refusal) {
	s.metrics.refusals.WithLabelValues(no.reason).Inc()
	body := ctx.Request.Body()
	if len(body) > maxUntrusted || no.status == http.StatusUnauthorized && bytes.HasPrefix(body, []byte("[")) {
		body = nil // one error is all that a stranger's batch is worth
	}
	ctx.Success("application/json", no.replyTo(body, s.limits))
	ctx.SetStatusCode(no.status)
	if no.status == http.StatusUnauthorized {
		ctx.Response.Header.Set("WWW-Authenticate", `Bearer realm="fishnet"`)
	}
	if no.retryAfter > 0 {
		ctx.Response.Header.Set("Retry-After", strconv.FormatInt(wholeSeconds(no.retryAfter), 10))
	}
}

// serveUnreadable answers a request that fasthttp could not read to its end.
func (s *Server) serveUnreadable(ctx *fasthttp.RequestCtx, err error) {
	c := ctx.Conn().(*conn)
	no := refuse("framing", http.StatusBadRequest, codeInvalidRequest, "the request is not valid HTTP/1.1")
	_, longHeader := errors.AsType[*fasthttp.ErrSmallBuffer](err)
	netErr, _ := errors.AsType[net.Error](err)
	timedOut := netErr != nil && netErr.Timeout()
	switch {
	case errors.Is(err, fasthttp.ErrBodyTooLarge):
		// fasthttp has forgotten the header of a chunked request by now.
		if no = tooLarge(s.options.MaxRequestBytes); ctx.Request.Header.ContentLength() > 0 && s.isStranger(&ctx.Request.Header) {
			no = noToken
		}
	case longHeader:
		no = refuse("size", http.StatusRequestHeaderFieldsTooLarge, codeInvalidRequest, "the headers are larger than %d bytes; send fewer", maxHeaderBytes)
	case c.accepting.Err() != nil:
		no = stopping
	case timedOut:
		no = refuse("slow", http.StatusRequestTimeout, codeInvalidRequest,
			"the request did not arrive within %s; send it faster, or raise client_timeout_seconds", s.options.ClientTimeout)
	}
	c.linger.Store(!timedOut)
	s.refuse(ctx, no)
}
