package alerts

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Webhook is one destination for alerts.
type Webhook struct {
	Name        string // the only part that is ever logged
	URL, Secret string
	Format      string   // "json" (also if empty), "slack" or "discord"
	Alerts      []string // the kinds to send; empty: all
}

// destination is what makes two Webhooks the same one.
type destination struct{ name, url, secret, format string }

func (to destination) request(ctx context.Context, d *delivery, now time.Time) (*http.Request, error) {
	var payload any
	switch to.format {
	case "", "json":
		payload = map[string]any{"delivery": d.id, "timestamp": now.Unix(), "alert": d.alert}
	case "slack":
		payload = slackMessage(d.alert)
	case "discord":
		payload = discordMessage(d.alert)
	default:
		return nil, fmt.Errorf("unknown format %q: use json, slack or discord", to.format)
	}
	body, err := json.Marshal(payload)
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, to.url, bytes.NewReader(body))
	if err != nil || (request.URL.Scheme != "http" && request.URL.Scheme != "https") {
		return nil, errors.New("its url is not a valid http:// or https:// URL")
	}
	timestamp := strconv.FormatInt(now.Unix(), 10)
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "fishnet-rpc")
	request.Header.Set("X-Fishnet-Timestamp", timestamp)
	if to.secret != "" {
		mac := hmac.New(sha256.New, []byte(to.secret))
		mac.Write([]byte(timestamp + "."))
		mac.Write(body)
		request.Header.Set("X-Fishnet-Signature", fmt.Sprintf("sha256=%x", mac.Sum(nil)))
	}
	return request, nil
}

// headline holds no text from outside.
func headline(a Alert) string {
	text := fmt.Sprintf("Fishnet %s: %s", a.Severity, strings.ReplaceAll(a.Kind, "_", " "))
	if a.Count > 1 {
		text += fmt.Sprintf(" (%d times)", a.Count)
	}
	return text
}

// hostName matches the dot before a top-level domain, and leaves amounts such as 2.50 alone.
var hostName = regexp.MustCompile(`([\pL\pN])[.。．｡](\pL\pL)`)

// lookalikes replace what starts a mention, a link or the end of a code block.
var lookalikes = strings.NewReplacer("://", "[:]//", "@", "＠", "<", "‹", ">", "›", "`", "'")

// details is the hostile part of an alert, with nothing left in it to click or to ping. The formats
// also switch markup off, but text gets quoted and forwarded to places where it is on.
func details(a Alert) string {
	text := lookalikes.Replace(strings.TrimSpace(a.Subject + "\n" + a.Message))
	for hostName.MatchString(text) { // Matches overlap in a.bc.de.
		text = hostName.ReplaceAllString(text, "$1[.]$2")
	}
	return text
}

func slackMessage(a Alert) any {
	section := func(text string) any {
		return map[string]any{"type": "section", "text": map[string]any{"type": "plain_text", "text": text, "emoji": false}}
	}
	return map[string]any{
		"text":         headline(a), // shown in notifications
		"blocks":       []any{section(headline(a) + "\n" + details(a))},
		"unfurl_links": false,
		"unfurl_media": false,
	}
}

func discordMessage(a Alert) any {
	const suppressEmbeds = 1 << 2
	return map[string]any{
		"content":          "**" + headline(a) + "**\n```\n" + details(a) + "\n```",
		"allowed_mentions": map[string]any{"parse": []string{}},
		"flags":            suppressEmbeds,
	}
}
