package web

import (
	"context"
	"net/http"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/sync/singleflight"
)

const (
	// sharedFor is how long one answer serves every visitor, and maxShared how many of a kind are kept.
	sharedFor = time.Second
	maxShared = 128
)

// answers make a crowd of visitors cost the node no more than one does.
type answers[T any] struct {
	life    time.Duration
	flights singleflight.Group
	// An expirable cache would wake a hundred times a second for so short a life.
	recent *lru.Cache[string, dated[T]]
}

type dated[T any] struct {
	value T
	read  time.Time
}

func newAnswers[T any](life time.Duration) *answers[T] {
	recent, _ := lru.New[string, dated[T]](maxShared) // it fails only for a size of 0
	return &answers[T]{life: life, recent: recent}
}

// get keeps no failure.
func (a *answers[T]) get(ctx context.Context, key string, read func(context.Context) (T, error)) (T, error) {
	if last, ok := a.recent.Get(key); ok && time.Since(last.read) < a.life {
		return last.value, nil
	}
	answer, err, _ := a.flights.Do(key, func() (any, error) {
		// The others who wait must not fail because the first one left.
		value, err := read(context.WithoutCancel(ctx))
		answer := dated[T]{value, time.Now()}
		if err == nil {
			a.recent.Add(key, answer)
		}
		return answer, err
	})
	return answer.(dated[T]).value, err
}

// shared gives one answer to all who ask for the same path, with the same values of those parameters.
func shared(answer route, parameters ...string) route {
	given := newAnswers[any](sharedFor)
	return func(r *http.Request) (any, error) {
		key := r.URL.Path
		for _, name := range parameters {
			key += "?" + r.FormValue(name)
		}
		return given.get(r.Context(), key, func(ctx context.Context) (any, error) { return answer(r.WithContext(ctx)) })
	}
}
