package simulation

import (
	"math/big"
	"math/rand"
	"slices"
	"time"

	"cosmossdk.io/math"
)

// must is for steps that only a fault can make fail.
func must[V any](value V, err error) V {
	if err != nil {
		panic(err)
	}
	return value
}

func pick[V any](r *rand.Rand, among ...V) V { return among[r.Intn(len(among))] }

// pickWhere picks one of the candidates that fit, if any does.
func pickWhere[V any](r *rand.Rand, candidates []V, fits func(V) bool) (picked V, found bool) {
	fitting := slices.DeleteFunc(slices.Clone(candidates), func(v V) bool { return fits != nil && !fits(v) })
	if len(fitting) == 0 {
		return picked, false
	}
	return pick(r, fitting...), true
}

// pickEarly favours the first candidates, so that a few relays and pegs have long lives.
func pickEarly[V any](r *rand.Rand, among []V) V { return among[r.Intn(1+r.Intn(len(among)))] }

func oneIn(r *rand.Rand, n int) bool { return r.Intn(n) == 0 }

// between includes both ends.
func between(r *rand.Rand, least, most int) uint32 { return uint32(least + r.Intn(most-least+1)) }

// hours suits the simulator's blocks, which are about two hours apart.
func hours(r *rand.Rand, least, most int) time.Duration {
	return time.Duration(between(r, 60*least, 60*most)) * time.Minute
}

// amountBetween favours both ends. If they are the wrong way round, it returns the lower.
func amountBetween(r *rand.Rand, least, most math.Int) math.Int {
	switch {
	case most.LTE(least) || oneIn(r, 4):
		return most
	case oneIn(r, 4):
		return least
	}
	return least.Add(math.NewIntFromBigInt(new(big.Int).Rand(r, most.Sub(least).BigInt())))
}

func amountUpTo(r *rand.Rand, most math.Int) math.Int { return amountBetween(r, math.OneInt(), most) }

// sourceCoins returns whole source coins in base units.
func sourceCoins(whole uint32) math.Int { return math.NewInt(int64(whole) * 100_000_000) }
