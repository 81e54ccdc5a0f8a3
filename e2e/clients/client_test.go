package clients

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

// step is a plain send, or with a Signature a call through the client's contract API.
type step struct {
	To        common.Address `json:"to"`
	Value     string         `json:"value,omitempty"`
	Data      hexutil.Bytes  `json:"data,omitempty"`
	Signature string         `json:"signature,omitempty"`
	Args      []any          `json:"args"`
}

func pay(to common.Address, wei *big.Int) step { return step{To: to, Value: wei.String()} }

func call(to common.Address, signature string, args ...any) step {
	return step{To: to, Signature: signature, Args: append([]any{}, args...)}
}

type receipt struct {
	Hash common.Hash
	OK   bool
	Logs int
}

// client is one library on one transport. Its methods may be called from any goroutine.
type client struct {
	n            int // its place among all clients, for amounts that tell them apart
	library, url string
	wallet       common.Address
	cast         string
}

func (c client) String() string { return c.library + " over " + strings.Split(c.url, ":")[0] }

func allClients(t *testing.T, agent rig.Agent) (all []client) {
	wallet := common.HexToAddress(agent.Ask("eth_accounts").Get("0").Str)
	for _, library := range []string{"viem", "ethers6", "ethers5", "web3", "cast"} {
		for _, url := range []string{agent.URL(), agent.WS()} {
			all = append(all, client{len(all), library, url, wallet, testchain.Foundry(t, "cast")})
		}
	}
	return all
}

// together starts an action in all clients at once. The function that it returns waits for them, and
// checks each outcome in a subtest.
func together[T any](t *testing.T, all []client, act func(client) (T, error)) func(check func(*testing.T, client, T, error)) {
	results, errs := make([]T, len(all)), make([]error, len(all))
	var running sync.WaitGroup
	for i, c := range all {
		running.Go(func() { results[i], errs[i] = act(c) })
	}
	return func(check func(*testing.T, client, T, error)) {
		running.Wait()
		for i, c := range all {
			t.Run(c.String(), func(t *testing.T) { check(t, c, results[i], errs[i]) })
		}
	}
}

func failureOf(t *testing.T, err error) *failure {
	t.Helper()
	var f *failure
	require.ErrorAs(t, err, &f)
	return f
}

// transact sends each step without waiting for the one before, and then waits for them all.
func (c client) transact(steps ...step) (receipts []receipt, err error) {
	if c.library != "cast" {
		result, err := drive(c.library, c.url, "transact", steps)
		if err != nil {
			return nil, err
		}
		return receipts, json.Unmarshal([]byte(result.Raw), &receipts)
	}

	var earlier []common.Hash
	last := len(steps) - 1
	for _, s := range steps[:last] {
		hash, err := c.run(append(c.castSend(s), "--async")...)
		if err != nil {
			return nil, err
		}
		earlier = append(earlier, common.HexToHash(hash))
	}
	final, err := castReceipt(c.run(append(c.castSend(steps[last]), "--json", "--poll-interval", "1")...))
	for _, hash := range earlier {
		r, waitErr := c.wait(hash)
		receipts, err = append(receipts, r), errors.Join(err, waitErr)
	}
	return append(receipts, final), err
}

// wait gets the receipt for a hash that the client has not seen before.
func (c client) wait(hash common.Hash) (r receipt, err error) {
	if c.library == "cast" {
		return castReceipt(c.run("receipt", hash.Hex(), "--json"))
	}
	result, err := drive(c.library, c.url, "wait", hash)
	if err != nil {
		return r, err
	}
	return r, json.Unmarshal([]byte(result.Raw), &r)
}

func (c client) sign(typed object) ([]byte, error) {
	if c.library == "cast" {
		payload, _ := json.Marshal(typed)
		signature, err := c.run("rpc", "eth_signTypedData_v4", c.wallet.Hex(), string(payload))
		return common.FromHex(gjson.Parse(signature).Str), err
	}
	signature, err := drive(c.library, c.url, "sign", typed)
	return common.FromHex(signature.Str), err
}

func (c client) castSend(s step) []string {
	args := []string{"send", "--unlocked", "--from", c.wallet.Hex(), s.To.Hex()}
	switch {
	case s.Value != "":
		return append(args, "--value", s.Value)
	case s.Signature == "":
		return append(args, s.Data.String())
	}
	args = append(args, s.Signature)
	for _, arg := range s.Args {
		args = append(args, castValue(arg))
	}
	return args
}

func castValue(arg any) string {
	tuple, ok := arg.([]any)
	if !ok {
		return fmt.Sprint(arg)
	}
	var fields []string
	for _, field := range tuple {
		fields = append(fields, castValue(field))
	}
	return "(" + strings.Join(fields, ",") + ")"
}

func castReceipt(output string, err error) (receipt, error) {
	r := gjson.Parse(output)
	return receipt{common.HexToHash(r.Get("transactionHash").Str), r.Get("status").Str == "0x1", int(r.Get("logs.#").Int())}, err
}

var castLimit, castData = regexp.MustCompile(`"limit":"(\w+)"|$`), regexp.MustCompile(`data: "(0x\w*)"|$`)

func (c client) run(args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), 2*rig.Patience)
	defer cancel()
	// Offline, cast does not look up an error's selector on the web.
	cmd := rig.Command(ctx, "", []string{"FOUNDRY_OFFLINE=true"}, c.cast, append(args, "--rpc-url", c.url)...)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if err != nil {
		text := stderr.String() + string(stdout)
		return "", &failure{Text: text, Limit: castLimit.FindStringSubmatch(text)[1], Data: castData.FindStringSubmatch(text)[1]}
	}
	return strings.TrimSpace(string(stdout)), nil
}
