package config

import (
	"fmt"
	"maps"
	"slices"

	koanfmaps "github.com/knadh/koanf/maps"
)

// Change sets one key, such as "agents.bot.token_sha256", to a string. With no Value it removes the
// key or table.
type Change struct {
	Key, Value string
}

// Apply makes a change to the bytes that c was parsed from, and keeps their comments, layout, line
// ends and encoding. It proves that the result differs in that key alone and is a valid configuration.
func (c *Config) Apply(raw []byte, environ []string, change Change) ([]byte, error) {
	key := split(change.Key)
	for _, v := range c.variables {
		if v.path.hasPrefix(key) {
			return nil, fmt.Errorf("%s overrides %s, so a change to the file would not hold; unset it first", v.name, v.path)
		}
	}
	text, enc, err := decodeText(raw)
	if err != nil {
		return nil, err
	}
	before, err := parse(text)
	if err != nil {
		return nil, err
	}
	after, err := before.changed(key, change.Value)

	want := tree(koanfmaps.Copy(before.values))
	if koanfmaps.Delete(want, key); change.Value != "" {
		want.set(key, change.Value)
	}
	if err != nil || !maps.Equal(leaves(want, key), leaves(after.values, key)) {
		return nil, fmt.Errorf("cannot change %s in the way that %s is laid out; edit it by hand", key, c.Path)
	}
	if raw, err = enc.NewEncoder().Bytes(after.text); err != nil {
		return nil, err
	}
	if _, err := Parse(c.Path, raw, environ); err != nil {
		return nil, fmt.Errorf("the change would break the configuration, so it was not made: %w", err)
	}
	return raw, nil
}

func (d *document) changed(key path, value string) (*document, error) {
	if value != "" {
		return parse(d.withValue(key, value))
	}
	for {
		text, found := d.withoutOne(key)
		if !found {
			return d, nil
		}
		var err error
		if d, err = parse(text); err != nil {
			return nil, err
		}
	}
}

// leaves flattens a tree for comparison. A table that is left empty above key may stay or go.
func leaves(values tree, key path) map[string]string {
	flat, paths := koanfmaps.Flatten(values, nil, "\x00")
	shown := map[string]string{}
	for name, value := range flat {
		if p := paths[name]; !key.hasPrefix(p) || slices.Equal(p, key) {
			shown[name] = fmt.Sprintf("%#v", value)
		}
	}
	return shown
}
