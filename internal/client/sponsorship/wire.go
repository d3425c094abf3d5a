// Package sponsorship lets an account with no coins cross, by asking a sponsor to reserve a pool's bridge for it. It
// holds the wire format, an HTTP client, and the checks that make it safe to trust the sponsor for nothing.
//
// A caller reads the sponsor's [Terms], narrows its request with [Terms.Apply], shows the user an offer from package
// guide, and then calls [Reserve].
package sponsorship

import (
	"context"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
)

// Path is where a sponsor answers, below its base URL. A GET returns its [Terms]. A POST takes a [Request] and returns a
// [Reply]. Any status but 200 comes with an [Error].
const Path = "/sponsor"

// MaxBodyBytes bounds a request and a reply.
const MaxBodyBytes = 4 << 10

// Sponsor reserves bridges for others. Nothing that it returns is to be believed.
type Sponsor interface {
	Terms(ctx context.Context) (Terms, error)
	Reserve(ctx context.Context, request Request) (Reply, error)
}

// Terms are what a sponsor offers. Amounts of the source coin and of WOW[y] are in base units.
type Terms struct {
	ChainID string `json:"chain_id"`
	// Address is the account that reserves.
	Address string `json:"address"`
	PegID   uint64 `json:"peg_id,string"`
	// MinY and MaxY bound y, unless they are empty.
	MinY string `json:"min_y,omitempty"`
	MaxY string `json:"max_y,omitempty"`
	// MinAmount and MaxAmount bound one reservation, unless they are zero.
	MinAmount math.Int `json:"min_amount"`
	MaxAmount math.Int `json:"max_amount"`
	// Fee is the WOW[y] that it takes out of the mint, and Gift the coins for gas that the recipient gets then.
	Fee  math.Int `json:"fee"`
	Gift sdk.Coin `json:"gift"`
	// OwnPoolsOnly says that it reserves only from pools whose Operator is its Address.
	OwnPoolsOnly bool `json:"own_pools_only"`
}

// Request asks for a reservation on the terms of a quote. Its fields mean what those of MsgReserve do.
type Request struct {
	PegID         uint64   `json:"peg_id,string"`
	PoolID        uint64   `json:"pool_id,string"`
	OrAnother     bool     `json:"or_another"`
	Y             string   `json:"y"`
	Amount        math.Int `json:"amount"`
	MinReceived   math.Int `json:"min_received"`
	Recipient     string   `json:"recipient"`
	LockBounty    math.Int `json:"lock_bounty"`
	RefundAddress string   `json:"refund_address"`
	// SponsorFee is the most that the sponsor may take, and Gift the least that it must give.
	SponsorFee math.Int  `json:"sponsor_fee"`
	Gift       *sdk.Coin `json:"gift,omitempty"`
}

// Reply names the bridge that was reserved. It has no address to pay, since that must come from the chain.
type Reply struct {
	BridgeID uint64 `json:"bridge_id,string"`
}

// The codes of an [Error].
const (
	// BadRequest means that the request is malformed, or outside the sponsor's terms.
	BadRequest = "bad_request"
	// TermsChanged means that the sponsor or the pool no longer meets the quote.
	TermsChanged = "terms_changed"
	RateLimited  = "rate_limited"
	OutOfBudget  = "out_of_budget"
	// Unavailable means that the sponsor is overloaded, or cannot reach the chain.
	Unavailable = "unavailable"
)

// Error is a sponsor's refusal.
type Error struct {
	Code    string `json:"code"`
	Message string `json:"error"`
}

func (e *Error) Error() string { return e.Message }
