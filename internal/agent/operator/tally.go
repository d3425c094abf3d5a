package operator

// tally holds a count for each key, and keeps their total. The zero value is empty.
type tally[K comparable] struct {
	counts map[K]int
	total  int
}

func (t *tally[K]) set(key K, count int) {
	t.total += count - t.counts[key]
	if t.counts == nil {
		t.counts = map[K]int{}
	}
	keepIf(t.counts, key, count, count != 0)
}

// keepIf puts a value in a map, or else removes its key.
func keepIf[K comparable, V any](m map[K]V, key K, value V, keep bool) {
	if keep {
		m[key] = value
	} else {
		delete(m, key)
	}
}
