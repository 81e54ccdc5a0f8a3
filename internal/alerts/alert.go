// Package alerts tells the operator what needs attention.
//
// [Board.Raise] only notes an alert in memory, so it may be called on the send path. [Board.Run]
// folds those notes into the store about once a second and hands what is new to one courier for
// each webhook. Every stage is bounded for each kind apart, so a flood of denials neither fills the
// disk nor pushes out the one alert that says a key was stolen.
package alerts

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode"
)

// The kinds of alert.
const (
	TransactionDenied         = "transaction_denied"
	PriceFeedStale            = "price_feed_stale"
	UnpricedTransactionDenied = "unpriced_transaction_denied"
	HighValueTransaction      = "high_value_transaction"
	StablecoinDepeg           = "stablecoin_depeg"
	UnlimitedApproval         = "unlimited_approval"
	RelayerBalanceLow         = "relayer_balance_low"
	TransactionStuck          = "transaction_stuck"
	UnknownExecution          = "unknown_execution"
	ConfigInvalid             = "config_invalid"
	PolicyMismatch            = "policy_mismatch"
	ApprovalRequired          = "approval_required"
	PasskeyChanged            = "passkey_changed"
)

// Severity says how soon the operator should look.
type Severity string

// The severities, from lowest to highest.
const (
	Info     Severity = "info"
	Warning  Severity = "warning"
	Critical Severity = "critical"
)

func (s Severity) rank() int { return slices.Index([]Severity{Info, Warning, Critical}, s) }

var severities = map[string]Severity{
	TransactionDenied:         Info,
	PriceFeedStale:            Warning,
	UnpricedTransactionDenied: Warning,
	HighValueTransaction:      Warning,
	StablecoinDepeg:           Critical,
	UnlimitedApproval:         Warning,
	RelayerBalanceLow:         Warning,
	TransactionStuck:          Warning,
	UnknownExecution:          Critical,
	ConfigInvalid:             Warning,
	PolicyMismatch:            Critical,
	ApprovalRequired:          Warning,
	PasskeyChanged:            Warning,
}

// Kinds lists every kind, in alphabetical order.
func Kinds() []string { return slices.Sorted(maps.Keys(severities)) }

// Alert is every occurrence of one kind about one subject, since it was last dismissed.
type Alert struct {
	ID        string    `json:"id"`
	Kind      string    `json:"kind"`
	Severity  Severity  `json:"severity"`
	Subject   string    `json:"subject"`
	Message   string    `json:"message"` // the latest
	Count     int64     `json:"count"`
	FirstSeen time.Time `json:"first_seen"`
	LastSeen  time.Time `json:"last_seen"`
}

const (
	maxSubjectRunes = 120
	maxMessageRunes = 500
)

func newAlert(kind, subject string) Alert {
	severity, known := severities[kind]
	if !known {
		severity = Warning
	}
	return Alert{ID: alertID(kind, subject), Kind: kind, Severity: severity, Subject: oneLine(subject, maxSubjectRunes)}
}

// alertID starts with the kind, so that the alerts of one kind lie together in the store.
func alertID(kind, subject string) string {
	hash := sha256.Sum256([]byte(subject))
	return fmt.Sprintf("%s-%x", kind, hash[:8])
}

// oneLine bounds hostile text and replaces whatever could steer a terminal or reorder a line.
func oneLine(text string, maxRunes int) string {
	var line strings.Builder
	for _, r := range text {
		if maxRunes--; maxRunes < 0 {
			line.WriteRune('…')
			break
		}
		if !unicode.IsPrint(r) {
			r = ' '
		}
		line.WriteRune(r)
	}
	return line.String()
}
