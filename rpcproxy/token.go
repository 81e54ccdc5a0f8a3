package rpcproxy

import (
	"bytes"
	"encoding/base64"

	"github.com/valyala/fasthttp"
)

// maxUntrusted is how much of a body is read without a valid token, and how much of a refused one
// is searched for ids.
const maxUntrusted = 64 << 10

// chainAndToken reads /rpc/CHAIN/TOKEN, of which every part is optional. A token in the path wins.
func chainAndToken(path []byte, header *fasthttp.RequestHeader) (chainID []byte, token string) {
	if rest, ok := bytes.CutPrefix(path, []byte("/rpc/")); ok {
		var inPath []byte
		if chainID, inPath, _ = bytes.Cut(bytes.TrimRight(rest, "/"), []byte("/")); len(inPath) > 0 {
			return chainID, string(inPath)
		}
	}
	token, _ = headerToken(header)
	return chainID, token
}

func (s *Server) authenticate(token string) (agent string, ok bool) {
	if token == "" {
		return "", false
	}
	return s.options.Authenticate(token)
}

// headerToken returns a Bearer token, or the password of Basic credentials.
func headerToken(header *fasthttp.RequestHeader) (token string, bearer bool) {
	scheme, value, _ := bytes.Cut(header.Peek("Authorization"), []byte(" "))
	value = bytes.TrimSpace(value)
	if bytes.EqualFold(scheme, []byte("Bearer")) {
		return string(value), true
	}
	if pair, err := base64.StdEncoding.AppendDecode(nil, value); err == nil && bytes.EqualFold(scheme, []byte("Basic")) {
		_, password, _ := bytes.Cut(pair, []byte(":"))
		return string(password), false
	}
	return "", false
}

// limitStrangers keeps clients without a token from filling memory with large bodies.
func (s *Server) limitStrangers(header *fasthttp.RequestHeader) (config fasthttp.RequestConfig) {
	const chunked = -1
	if length := header.ContentLength(); (length > maxUntrusted || length == chunked) && s.isStranger(header) {
		config.MaxRequestBodySize = min(maxUntrusted, s.options.MaxRequestBytes)
	}
	return config
}

func (s *Server) isStranger(header *fasthttp.RequestHeader) bool {
	var uri fasthttp.URI
	if uri.Parse(header.Host(), header.RequestURI()) != nil {
		return true
	}
	_, token := chainAndToken(uri.Path(), header)
	_, ok := s.authenticate(token)
	return !ok
}
