package web

import (
	"context"
	"net/http"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/sync/singleflight"
)

const (
	// cacheLifetime is how long a route's answer is reused, and maxCached how many answers each cache keeps.
	cacheLifetime = time.Second
	maxCached     = 128
)

// cache shares recent answers between visitors, so that many of them cost the node no more than one does.
type cache[T any] struct {
	lifetime time.Duration
	flights  singleflight.Group
	// An expirable cache would wake a hundred times a second for so short a lifetime.
	recent *lru.Cache[string, cacheEntry[T]]
}

type cacheEntry[T any] struct {
	value T
	read  time.Time
}

func newCache[T any](lifetime time.Duration) *cache[T] {
	recent, _ := lru.New[string, cacheEntry[T]](maxCached) // it fails only for a size of 0
	return &cache[T]{lifetime: lifetime, recent: recent}
}

// get returns the cached value for a key, or reads it. An error is never cached.
func (c *cache[T]) get(ctx context.Context, key string, read func(context.Context) (T, error)) (T, error) {
	if last, ok := c.recent.Get(key); ok && time.Since(last.read) < c.lifetime {
		return last.value, nil
	}
	answer, err, _ := c.flights.Do(key, func() (any, error) {
		// The visitors who wait for this read must not fail because the one who started it has left.
		value, err := read(context.WithoutCancel(ctx))
		answer := cacheEntry[T]{value, time.Now()}
		if err == nil {
			c.recent.Add(key, answer)
		}
		return answer, err
	})
	return answer.(cacheEntry[T]).value, err
}

// cached makes a route give one answer to all who ask for the same path with the same values of the parameters.
func cached(answer route, parameters ...string) route {
	answers := newCache[any](cacheLifetime)
	return func(r *http.Request) (any, error) {
		key := r.URL.Path
		for _, name := range parameters {
			key += "?" + r.FormValue(name)
		}
		return answers.get(r.Context(), key, func(ctx context.Context) (any, error) { return answer(r.WithContext(ctx)) })
	}
}
