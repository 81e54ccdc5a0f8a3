package keys

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
)

// splitScheme gives an empty scheme for text that has none.
func splitScheme(uri string) (scheme, rest string) {
	scheme, rest, ok := strings.Cut(strings.TrimSpace(uri), ":")
	if !ok {
		return "", ""
	}
	return strings.ToLower(scheme), rest
}

// attributes are the percent-decoded name=value parts of a URI. None is empty.
type attributes map[string]string

// splitTarget reads TARGET?name=value&name=value. The target is taken as written.
func splitTarget(scheme, rest string, known ...string) (string, attributes, error) {
	target, query, _ := strings.Cut(rest, "?")
	found, err := parseAttributes(scheme, query, known...)
	return target, found, err
}

// parseAttributes refuses what it does not know, so that a typo cannot select another key. It quotes
// nothing but known names: a stray part may be half of a PIN.
func parseAttributes(scheme, text string, known ...string) (attributes, error) {
	found := attributes{}
	for i, part := range strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(";?&", r) }) {
		name, raw, _ := strings.Cut(part, "=")
		value, err := url.PathUnescape(raw)
		switch {
		case !slices.Contains(known, name):
			return nil, fmt.Errorf("attribute %d of the %s: URI is not one of %s", i+1, scheme, strings.Join(known, ", "))
		case found[name] != "":
			return nil, fmt.Errorf("the %s: URI gives %s twice", scheme, name)
		case raw == "":
			return nil, fmt.Errorf("the %s: URI gives %s no value", scheme, name)
		case err != nil:
			return nil, fmt.Errorf("%s in the %s: URI has a bad escape; write %% as %%25", name, scheme)
		case strings.Contains(raw, "=") && name != "pin-value":
			return nil, fmt.Errorf("%s in the %s: URI holds an '='; separate attributes with ';' or '&', or write it as %%3D", name, scheme)
		}
		found[name] = value
	}
	return found, nil
}

// oneOf returns the one of names that is present.
func (a attributes) oneOf(scheme string, names ...string) (string, error) {
	present := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return a[name] == "" })
	if len(present) != 1 {
		return "", fmt.Errorf("the %s: URI needs exactly one of %s", scheme, strings.Join(names, ", "))
	}
	return present[0], nil
}
