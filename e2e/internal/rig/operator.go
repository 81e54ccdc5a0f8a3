package rig

import (
	"fmt"
	"net/http"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
)

// Operate makes a request to the operator's port with the operator's token, and requires success.
func (s *Server) Operate(method, path string, body any) gjson.Result {
	s.t.Helper()
	status, answer, err := Fetch(method, s.Admin+path, s.world.OperatorToken, body)
	require.NoError(s.t, err)
	require.Less(s.t, status, http.StatusMultipleChoices, answer)
	return gjson.Parse(answer)
}

// Alert returns the first alert of a kind, which does not exist if there is none.
func (s *Server) Alert(kind string) gjson.Result {
	s.t.Helper()
	return s.Operate(http.MethodGet, "/api/alerts", nil).Get(fmt.Sprintf("alerts.#(kind==%q)", kind))
}

// AwaitAlert waits for an alert of a kind, and returns its message.
func (s *Server) AwaitAlert(kind string) string {
	s.t.Helper()
	var alert gjson.Result
	Until(s.t, "there is an alert "+kind, func() bool {
		alert = s.Alert(kind)
		return alert.Exists()
	})
	return alert.Get("message").Str
}
