package cache

// A Memo remembers every result, failures included, while one goroutine compiles a plan.
// A descriptor's blocks are shared, so without it compiling could take exponential time.
type Memo[K comparable, V any] map[K]result[V]

// Get returns the result for key, from build if there is none yet.
func (m Memo[K, V]) Get(key K, build func(K) (V, error)) (V, error) {
	r, ok := m[key]
	if !ok {
		r.value, r.err = build(key)
		m[key] = r
	}
	return r.value, r.err
}
