package alerts

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv/kvtest"
)

type received struct {
	header http.Header
	body   string
}

// deliver raises one alert, and returns the only request that a real server then gets.
func deliver(t *testing.T, to Webhook, status int, subject, message string) received {
	t.Helper()
	requests := make(chan received, 20)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		requests <- received{r.Header, string(body)}
		w.Header().Set("Location", "/elsewhere")
		w.WriteHeader(status)
	}))
	defer server.Close()
	to.URL = server.URL
	b := New(kvtest.Open(t, kvtest.Dir(t)), quiet)
	b.SetWebhooks([]Webhook{to})
	stop := run(t, b)
	b.Raise(UnlimitedApproval, subject, message)
	list(t, b)
	first := <-requests
	stop()
	require.Empty(t, requests)
	return first
}

func TestJSONIsSignedTogetherWithItsTimestamp(t *testing.T) {
	got := deliver(t, Webhook{Format: "json", Secret: "s3cret"}, http.StatusNoContent, "USDC", "to 0xabc")
	timestamp := got.header.Get("X-Fishnet-Timestamp")
	mac := hmac.New(sha256.New, []byte("s3cret"))
	mac.Write([]byte(timestamp + "." + got.body))
	require.Equal(t, "sha256="+hex.EncodeToString(mac.Sum(nil)), got.header.Get("X-Fishnet-Signature"))
	require.Equal(t, timestamp, gjson.Get(got.body, "timestamp").Raw)
	require.JSONEq(t, `{"kind":"unlimited_approval","severity":"warning","subject":"USDC","message":"to 0xabc","count":1}`,
		gjson.Get(got.body, "alert.{kind,severity,subject,message,count}").Raw)
}

func TestARedirectIsNotFollowed(t *testing.T) {
	got := deliver(t, Webhook{}, http.StatusTemporaryRedirect, "USDC", "to 0xabc")
	require.Empty(t, got.header.Get("X-Fishnet-Signature"), "there is no secret")
}

func TestHostileTextPingsNobodyAndLinksNowhereInChat(t *testing.T) {
	hostile := "``` <!channel> @everyone <@1> [claim](https://a.evil.example/x) www.evil.example costs $2.50. " + strings.Repeat("://", 500)
	inert := func(text string) {
		for _, live := range []string{"<", "@", "://", "evil.example", ".evil", "`"} {
			require.NotContains(t, text, live)
		}
		require.Contains(t, text, "$2.50. ")
	}

	slack := deliver(t, Webhook{Format: "slack"}, http.StatusOK, hostile, hostile).body
	require.Equal(t, "Fishnet warning: unlimited approval", gjson.Get(slack, "text").Str)
	require.Equal(t, "plain_text", gjson.Get(slack, "blocks.0.text.type").Str)
	inert(gjson.Get(slack, "blocks.0.text.text").Str)

	discord := deliver(t, Webhook{Format: "discord"}, http.StatusNoContent, hostile, hostile).body
	require.Equal(t, "[]", gjson.Get(discord, "allowed_mentions.parse").Raw)
	content := gjson.Get(discord, "content").Str
	require.Less(t, len([]rune(content)), 2000, "Discord's limit")
	parts := strings.Split(content, "```")
	require.Len(t, parts, 3)
	inert(parts[1])
}
