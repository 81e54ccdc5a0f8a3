package upstream

import (
	"bytes"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/rpcproxy/internal/frame"
)

// verdict is what an exchange says about the node, from best to worst.
type verdict int

const (
	answered  verdict = iota // a result, or an error that any node would give
	unable                   // another node may do better with this call; this one is not at fault
	throttled                // the node asks for less traffic
	failed
)

// judge reads the head of a reply. With an error the reply is unfit to pass on; without one it is
// the node's answer, should no other node have a better one. The URL is masked in error replies.
func judge(status int, r *Reply) (verdict, error) {
	v, ok := answered, r.Gzip
	if !ok {
		v, ok = judgeBody(r)
	}
	switch {
	case status == http.StatusOK && ok:
		return v, nil
	case status == http.StatusOK:
		return failed, frame.ErrBadReply
	case status == http.StatusTooManyRequests:
		return throttled, statusFault(status)
	case status == http.StatusRequestEntityTooLarge:
		return unable, statusFault(status)
	case !ok || r.Result || r.Rest != nil:
	case status == http.StatusBadRequest || status == http.StatusUnprocessableEntity:
		return v, nil // how some providers report bad parameters
	case status == http.StatusInternalServerError && reverted(gjson.GetBytes(r.Head, "error")):
		return answered, nil
	case status != http.StatusUnauthorized && slices.ContainsFunc(gjson.ParseBytes(r.Head).Array(), withholdsMethod):
		return unable, nil
	}
	return failed, statusFault(status)
}

var methodWithheld = regexp.MustCompile(`(?i)method.{0,60} (not (found|supported|allowed|available|whitelisted)|unsupported|disabled)`)

// withholdsMethod recognises a provider that refuses one method with HTTP 403 or 405, and serves the rest.
// It may answer a batch with one error, or with an array that has the error among its replies.
func withholdsMethod(reply gjson.Result) bool {
	problem := reply.Get("error")
	return problem.Get("code").Int() == -32601 || methodWithheld.MatchString(problem.Get("message").Str)
}

func statusFault(status int) fault {
	if status == http.StatusUnauthorized || status == http.StatusForbidden {
		return faultf("HTTP %d, check the key in its URL", status)
	}
	return faultf("HTTP %d", status)
}

func judgeBody(r *Reply) (_ verdict, wellFormed bool) {
	text := bytes.TrimSpace(r.Head)
	switch {
	case len(text) < 2 || text[0] != '{' && text[0] != '[':
		return failed, false
	case r.Rest == nil && text[len(text)-1] != '}' && text[len(text)-1] != ']':
		return failed, false
	case r.Result:
		return answered, true
	case !bytes.Contains(text, []byte(`"error"`)):
		return answered, bytes.Contains(text, []byte(`"result"`))
	}
	parsed := gjson.ParseBytes(text)
	objects := []gjson.Result{parsed}
	if parsed.IsArray() {
		objects = parsed.Array()
	}
	worst := answered
	for _, object := range objects {
		problem := object.Get("error")
		if problem.Type == gjson.Null {
			continue
		}
		r.from.mask(text[object.Index:min(object.Index+len(object.Raw), len(text))])
		if r.Rest == nil && problem.Get("code").Type != gjson.Number {
			return failed, false
		}
		worst = max(worst, judgeError(problem))
	}
	return worst, true
}

// judgeError tells the node's own trouble from the call's. Contracts choose their revert texts and
// nodes quote bad parameters, so the wording of those two must count for nothing.
func judgeError(problem gjson.Result) verdict {
	code, message := problem.Get("code").Int(), strings.ToLower(problem.Get("message").Str)
	mentions := func(phrases ...string) bool {
		return slices.ContainsFunc(phrases, func(phrase string) bool { return strings.Contains(message, phrase) })
	}
	switch {
	case reverted(problem), code == -32602:
		return answered
	case code == -32601:
		return unable
	case code == 429, mentions("rate limit", "too many requests", "request limit", "request rate", "request count", "capacity", "quota"):
		return throttled
	case code == -32005 && mentions("result", "range", "size"): // the same code also refuses a wide eth_getLogs
		return unable
	case code == -32005, code == -32007:
		return throttled
	case code == -32603, mentions("header not found", "unknown block", "block not found", "missing trie node", "timed out", "batch"):
		return unable
	}
	return answered
}

func reverted(problem gjson.Result) bool {
	return problem.Get("code").Int() == 3 || strings.Contains(strings.ToLower(problem.Get("message").Str), "revert")
}
