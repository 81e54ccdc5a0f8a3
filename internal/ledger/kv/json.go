package kv

import (
	"encoding/json"
	"fmt"
)

// GetJSON decodes the value of key into v, and leaves v alone if the key is missing.
func GetJSON(r Reader, key string, v any) (found bool, err error) {
	value, err := r.Get(key)
	if err != nil || value == nil {
		return false, err
	}
	if err := json.Unmarshal(value, v); err != nil {
		return false, fmt.Errorf("stored record %q is damaged: %w", key, err)
	}
	return true, nil
}

// SetJSON stores v as JSON under key.
func SetJSON(tx Tx, key string, v any) error {
	value, err := json.Marshal(v)
	if err != nil {
		return fmt.Errorf("encode record %q: %w", key, err)
	}
	tx.Set(key, value)
	return nil
}
