package simulate

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"regexp"

	"github.com/ethereum/go-ethereum/rpc"
)

const (
	reasonBalance  = "the wallet's ETH balance is too low for the value sent"
	reasonOutOfGas = "out of gas, or an invalid instruction"
	reasonUnstated = "reverted without a reason"

	maxRevertData = 8192 // the probe has the same limit
)

var (
	errMalformed = errors.New("the node's answer to the simulation is malformed; it may not support state overrides")
	errUnread    = errors.New("the balances could not be read around the call within the node's gas limit")
)

// failed describes a call that did not succeed. Nodes' codes and messages do not tell a revert from
// running out of gas, but the gas left does: each frame keeps back only a 64th.
func failed(data []byte, gasUsed, gasLimit uint64) *Result {
	switch {
	case len(data) > 0:
		return &Result{Reverted: true, RevertData: data[:min(len(data), maxRevertData)]}
	case gasUsed >= gasLimit-gasLimit/8:
		return &Result{Reverted: true, RevertReason: reasonOutOfGas}
	}
	return &Result{Reverted: true, RevertReason: reasonUnstated}
}

func unaffordable() *Result { return &Result{Reverted: true, RevertReason: reasonBalance} }

// nodeError names the method that failed, and drops the URL that an HTTP client puts in its errors.
func nodeError(method string, err error) error {
	var transport *url.Error
	switch {
	case !errors.As(err, &transport):
	case errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		err = transport.Err
	default:
		err = errors.New("the node did not answer")
	}
	return fmt.Errorf("%s: %w", method, err)
}

var (
	noSuchMethod = regexp.MustCompile(`(?i)(unsupported|unknown) method|method( \S+)?( is)? (not (found|supported|allowed|available|implemented|whitelisted)|does not exist|unsupported|disabled)`)
	noFunds      = regexp.MustCompile(`(?i)insufficient (funds|balance)|lack of funds|OutOfFunds`)
	noFourthArg  = regexp.MustCompile(`(?i)too many (arguments|params)|invalid (length|param)|block ?overrides`)
)

// lacksMethod tells a node that will never serve the method from one that is failing for now.
func lacksMethod(err error) bool {
	var status rpc.HTTPError
	if errors.As(err, &status) {
		return status.StatusCode < 500 && status.StatusCode != 429 && noSuchMethod.Match(status.Body)
	}
	return nodeSaid(err, -32601, noSuchMethod)
}

func lacksFunds(err error) bool { return nodeSaid(err, -38014, noFunds) }

func refusesBlockOverrides(err error) bool { return nodeSaid(err, -32602, noFourthArg) }

func nodeSaid(err error, code int, wording *regexp.Regexp) bool {
	var said rpc.Error
	return errors.As(err, &said) && (said.ErrorCode() == code || wording.MatchString(said.Error()))
}
