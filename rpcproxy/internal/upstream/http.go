package upstream

import (
	"bufio"
	"bytes"
	"context"
	"net"
	"net/http"
	"strconv"
	"time"

	"github.com/valyala/fasthttp"
)

const (
	userAgent     = "fishnet-rpc"
	maxHeader     = 16 << 10
	maxRetryAfter = 10 * time.Minute
)

// httpWire speaks HTTP/1.1. Its header is fixed, so nothing of an agent's can travel in it.
type httpWire struct {
	header []byte // up to the value of Content-Length
	in     *bufio.Reader
	out    *bufio.Writer
	reply  fasthttp.Response
}

func httpLinks(d *dialer) *links {
	target, extra := d.url.RequestURI(), ""
	if d.forwarded() {
		target, extra = d.url.String(), d.proxyHeader()
	}
	if d.authorization != "" {
		extra += "Authorization: " + d.authorization + "\r\n"
	}
	header := []byte("POST " + target + " HTTP/1.1\r\nHost: " + d.url.Host + "\r\nUser-Agent: " + userAgent + "\r\n" +
		extra + "Content-Type: application/json\r\nContent-Length: ")
	return &links{timeout: d.timeout, open: func(ctx context.Context) (net.Conn, wire, error) {
		conn, err := d.dial(ctx)
		if err != nil {
			return nil, nil, err
		}
		return conn, &httpWire{header: header, in: bufio.NewReaderSize(conn, maxHeader), out: bufio.NewWriter(conn)}, nil
	}}
}

func (h *httpWire) roundTrip(request []byte, offerGzip bool) (response, error) {
	header := strconv.AppendInt(append(h.out.AvailableBuffer(), h.header...), int64(len(request)), 10)
	if offerGzip {
		header = append(header, "\r\nAccept-Encoding: gzip"...)
	}
	_, _ = h.out.Write(append(header, "\r\n\r\n"...)) // Flush reports the error
	_, _ = h.out.Write(request)
	if err := h.out.Flush(); err != nil {
		return response{}, err
	}
	h.reply.StreamBody = true
	if err := h.reply.Read(h.in); err != nil {
		return response{}, err
	}
	r := response{
		status: h.reply.StatusCode(),
		gzip:   bytes.EqualFold(h.reply.Header.ContentEncoding(), []byte("gzip")),
		length: max(h.reply.Header.ContentLength(), -1),
		body:   h.reply.BodyStream(),
	}
	if r.body == nil {
		r.body = http.NoBody
	}
	if r.status != http.StatusOK {
		r.retryAfter = parseRetryAfter(string(h.reply.Header.Peek("Retry-After")))
	}
	return r, nil
}

func (h *httpWire) finish() bool {
	reusable := !h.reply.ConnectionClose() && h.in.Buffered() == 0
	h.reply.Reset()
	return reusable
}

// parseRetryAfter reads seconds or a date. It gives 0 for anything else.
func parseRetryAfter(value string) time.Duration {
	if seconds, err := strconv.ParseUint(value, 10, 32); err == nil {
		return min(time.Duration(seconds)*time.Second, maxRetryAfter)
	}
	if at, err := http.ParseTime(value); err == nil {
		return min(max(time.Until(at), 0), maxRetryAfter)
	}
	return 0
}
