package kv

const maxCacheBytes = 2 << 20

// readCache saves the writer a round trip for each key that it has read or written before. Every
// commit stores a new random revision, so the cache is right for as long as the database shows the
// revision that it was filled under. A nil cache holds nothing.
type readCache struct {
	revision string
	values   map[string][]byte // nil for a key known to be missing
	bytes    int
}

// validate empties the cache if another instance has written since.
func (c *readCache) validate(revision string) {
	if c.revision != revision {
		*c = readCache{revision: revision}
	}
}

func (c *readCache) advance(revision string, committed changes) {
	c.revision = revision
	for key, value := range committed {
		c.put(key, value)
	}
}

func (c *readCache) get(key string) (value []byte, known bool) {
	if c != nil {
		value, known = c.values[key]
	}
	return value, known
}

func (c *readCache) put(key string, value []byte) {
	if c == nil {
		return
	}
	// Starting over is enough: the few keys that matter come back with the next batch.
	if c.values == nil || c.bytes > maxCacheBytes {
		c.values, c.bytes = map[string][]byte{}, 0
	}
	c.values[key] = value
	c.bytes += entryWeight + len(key) + len(value)
}
