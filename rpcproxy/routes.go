package rpcproxy

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/valyala/fasthttp"
)

const readyTimeout = 5 * time.Second

// serveHTTP is where every request comes in.
func (s *Server) serveHTTP(ctx *fasthttp.RequestCtx) {
	c := ctx.Conn().(*conn)
	if no := s.route(ctx, c); no != nil {
		s.refuse(ctx, no)
	}
	if c.excess || c.accepting.Err() != nil {
		ctx.SetConnectionClose()
	}
}

func (s *Server) route(ctx *fasthttp.RequestCtx, c *conn) *refusal {
	if c.excess {
		return refuse("connections", http.StatusServiceUnavailable, codeUnavailable,
			"there are already %d connections, and nothing was run; close some, or raise max_connections", s.options.MaxConnections)
	}
	if no := s.guard.check(ctx); no != nil {
		return no
	}
	switch path := ctx.Path(); {
	case ctx.IsOptions():
		ctx.SetStatusCode(http.StatusNoContent)
	case string(path) == "/" || string(path) == "/rpc" || bytes.HasPrefix(path, []byte("/rpc/")):
		return s.routeRPC(ctx, c, path)
	case bytes.HasPrefix(path, []byte("/onchain/")) && s.options.Routes != nil:
		return s.serveRoutes(ctx, c)
	case string(path) == "/healthz":
		ctx.SuccessString("text/plain", "ok\n")
	case string(path) == "/readyz":
		s.serveReady(ctx, c)
	default:
		return noRoute
	}
	return nil
}

func (s *Server) routeRPC(ctx *fasthttp.RequestCtx, c *conn, path []byte) *refusal {
	chainID, token := chainAndToken(path, &ctx.Request.Header)
	agent, ok := s.authenticate(token)
	if !ok {
		return noToken
	}
	chain := s.first
	if len(chainID) > 0 {
		if chain = s.chains[string(chainID)]; chain == nil {
			return s.noChain(chainID)
		}
	}
	switch {
	case ctx.IsPost():
		return s.servePost(ctx, c, &message{server: s, chain: chain, agent: agent})
	case ctx.IsGet() && ctx.Request.Header.ConnectionUpgrade():
		return s.upgrade(ctx, &session{server: s, chain: chain, conn: c, agent: agent, token: token})
	}
	ctx.Response.Header.Set("Allow", "POST")
	return refuse("route", http.StatusMethodNotAllowed, codeInvalidRequest, "send JSON-RPC by POST, or open a WebSocket")
}

func (s *Server) noChain(id []byte) *refusal {
	shown := "that chain" // what is not a number may be a misplaced token
	if len(id) <= 20 && len(bytes.Trim(id, "0123456789")) == 0 {
		shown = "chain " + string(id)
	}
	return refuse("chain", http.StatusNotFound, codeNotFound, "%s is not served here; use /rpc/CHAIN with one of: %s",
		shown, strings.Join(slices.Sorted(maps.Keys(s.chains)), ", "))
}

func (s *Server) serveReady(ctx *fasthttp.RequestCtx, c *conn) {
	within, cancel := context.WithTimeout(c.work, readyTimeout)
	defer cancel()
	ctx.SuccessString("text/plain", "ready\n")
	if err := errors.Join(c.accepting.Err(), s.ready(within)); err != nil {
		s.options.Log.Debug("not ready", "cause", err)
		ctx.SetStatusCode(http.StatusServiceUnavailable)
		ctx.SetBodyString("not ready\n")
	}
}

func (s *Server) ready(ctx context.Context) error {
	if s.options.Ready != nil {
		return s.options.Ready(ctx)
	}
	for _, c := range s.options.Chains {
		if !c.Pool.Healthy() {
			return fmt.Errorf("no node of chain %d answers", c.ID)
		}
	}
	return nil
}
