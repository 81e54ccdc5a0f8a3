package pricing

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
)

func TestAHeldSendCallsTheWebhookWithTheIDThatTheAgentGot(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	posted := make(chan string, 100)
	hook := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		posted <- string(body)
	}))
	t.Cleanup(hook.Close)
	w.Set("webhooks.ops", map[string]any{"url": hook.URL, "alerts": []string{"approval_required"}})
	w.Set("onchain.approval.require_human_above_usd", 20)
	s := w.Serve()

	denial := s.Denied(w.PayUSDC("40"), "approval").Message
	rig.Until(t, "the webhook has the alert", func() bool { return len(posted) > 0 })
	alert := gjson.Get(<-posted, "alert")
	require.Equal(t, "approval_required", alert.Get("kind").Str)
	require.Contains(t, denial, "as request "+alert.Get("subject").Str[:12]+"; send the same call again")
	require.Equal(t, "0", s.Spent())
}
