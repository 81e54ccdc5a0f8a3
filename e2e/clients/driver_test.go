// Package clients runs real Ethereum clients against the built binary.
package clients

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"sync"
	"time"

	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

type object = map[string]any

// failure is an error as a client shows it to its user.
type failure struct {
	Text  string
	Names []string // of the error and its causes
	Limit string
	Data  string // of a revert
}

func (f *failure) Error() string { return f.Text }

// driver is testdata/driver.mjs. All tests share one, since loading the clients takes seconds. It ends
// when this process does, which closes its input.
type driver struct {
	mu      sync.Mutex
	orders  io.Writer
	waiting []chan gjson.Result // by id
	ended   chan struct{}
}

var sharedDriver = sync.OnceValues(func() (*driver, error) {
	cmd := rig.Command(context.Background(), testchain.Root(), nil, "node", "e2e/clients/testdata/driver.mjs")
	cmd.Stderr = os.Stderr
	orders, inErr := cmd.StdinPipe()
	answers, outErr := cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr, cmd.Start()); err != nil {
		return nil, err
	}
	d := &driver{orders: orders, ended: make(chan struct{})}
	go func() {
		defer close(d.ended)
		lines := bufio.NewScanner(answers)
		for lines.Buffer(nil, 1<<24); lines.Scan(); {
			if answer := gjson.Parse(lines.Text()); answer.Get("id").Exists() {
				d.mu.Lock()
				d.waiting[answer.Get("id").Int()] <- answer
				d.mu.Unlock()
			}
		}
		_ = cmd.Wait()
	}()
	return d, nil
})

// drive has a JavaScript client do one action. It may be called from any goroutine.
func drive(client, url, action string, args ...any) (gjson.Result, error) {
	d, err := sharedDriver()
	if err != nil {
		return gjson.Result{}, err
	}
	answered := make(chan gjson.Result, 1)
	d.mu.Lock()
	order := object{"id": len(d.waiting), "client": client, "url": url, "action": action, "args": append([]any{}, args...)}
	d.waiting = append(d.waiting, answered)
	d.mu.Unlock()
	line, err := json.Marshal(order)
	if err == nil {
		_, err = d.orders.Write(append(line, '\n')) // a pipe's writes do not interleave within a process
	}
	if err != nil {
		return gjson.Result{}, err
	}

	select {
	case answer := <-answered:
		if problem := answer.Get("error"); problem.Exists() {
			f := new(failure)
			return gjson.Result{}, errors.Join(json.Unmarshal([]byte(problem.Raw), f), f)
		}
		return answer.Get("result"), nil
	case <-d.ended:
		return gjson.Result{}, errors.New("the driver has ended")
	case <-time.After(2 * rig.Patience):
		return gjson.Result{}, errors.New(client + " hangs in " + action)
	}
}
