package admin

import (
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
)

// maxEntriesRead bounds the work of one page in a log that is nearly all decisions.
const maxEntriesRead = 20000

// change is an entry of the audit log about the operator or the policy.
type change struct {
	Index        int64
	At           time.Time
	What, Detail string
	Policy       string
}

func (s *server) changesPage(r *http.Request, _ *frame) (any, error) {
	var page struct {
		Changes []change
		Older   int64
	}
	query, read := audit.Query{NewestFirst: true}, 0
	query.Before, _ = strconv.ParseInt(r.FormValue("before"), 10, 64)
	err := audit.Entries(r.Context(), s.Store, query, func(e audit.Entry) (bool, error) {
		if read++; read > maxEntriesRead || len(page.Changes) == auditRows {
			page.Older = e.Index + 1
			return false, nil
		}
		if e.Kind != audit.KindDecision && e.Kind != audit.KindOutcome {
			page.Changes = append(page.Changes, describeChange(e))
		}
		return true, nil
	})
	return page, err
}

func describeChange(e audit.Entry) change {
	body := gjson.ParseBytes(e.Body)
	c := change{Index: e.Index, At: e.Time, What: sentence(e.Kind)}
	chain, action := chainName(body.Get("chain_id").Uint()), body.Get("action").String()
	if action != "" {
		c.What = sentence(action)
	}
	switch {
	case e.Kind == audit.KindPolicy:
		c.What, c.Detail, c.Policy = "Policy adopted", chain, body.Get("policy_hash").String()
	case action == "stop":
		c.What = "Signing stopped"
	case action == "resume":
		c.What = "Signing resumed"
	case action == "login":
		c.What, c.Detail = "Signed in", "from "+body.Get("client").String()
	case action == "dismiss_alert":
		c.What, c.Detail = "Alert dismissed", body.Get("alert").String()
	case action == "manual_price" && body.Get("price").IsObject():
		c.What, c.Detail = "Manual price set", fmt.Sprintf("$%s for %s on %s", body.Get("price.price_usd"), body.Get("token"), chain)
	case action == "manual_price":
		c.What, c.Detail = "Manual price removed", fmt.Sprintf("%s on %s", body.Get("token"), chain)
	case body.Get("hold").Exists():
		c.Detail = fmt.Sprintf("request %.*s of agent %s", shortHoldID, body.Get("hold"), body.Get("agent"))
	case body.Get("tx_hash").Exists():
		c.Detail = fmt.Sprintf("by transaction %s on %s", body.Get("tx_hash"), chain)
	case body.Get("holder").Exists():
		c.Detail = body.Get("holder").String()
	case body.Get("passkey").Exists():
		c.Detail = body.Get("name").String()
	default:
		c.Detail = body.Raw
	}
	return c
}
