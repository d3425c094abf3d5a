package web

import (
	"cmp"
	"context"
	"net/http"
	"time"

	"cosmossdk.io/math"
	"github.com/cosmos/cosmos-sdk/types/query"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/client/safety"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// maxListed bounds the relays and the pegs that are listed. Anyone may create either.
const maxListed = 100

type chainView struct {
	ID string `json:"id"`
	// Now is the time that the page compares deadlines with, since a visitor's clock may be wrong.
	Now    time.Time `json:"now"`
	Devnet bool      `json:"devnet"`
	// Coin pays for gas.
	Coin     unit        `json:"coin"`
	Wallet   *walletView `json:"wallet,omitempty"`
	Relays   []relayView `json:"relays,omitempty"`
	Pegs     []pegName   `json:"pegs,omitempty"`
	Partial  bool        `json:"partial"`
	Warnings []string    `json:"warnings,omitempty"`
}

// walletView is what a wallet must be told of a chain that is new to it.
type walletView struct {
	RPC           string `json:"rpc"`
	REST          string `json:"rest"`
	AddressPrefix string `json:"address_prefix"`
	GasPrice      string `json:"gas_price"`
}

type pegName struct {
	ID         uint64 `json:"id,string"`
	Network    string `json:"network"`
	Collateral string `json:"collateral"`
}

// The values of a relayView's State.
const (
	relayListening = "listening"
	relayVerifying = "verifying"
	relayPaused    = "paused"
)

type relayView struct {
	ID              uint64    `json:"id,string"`
	Network         string    `json:"network"`
	State           string    `json:"state"`
	Height          uint32    `json:"height"`
	Time            time.Time `json:"time"`
	LagSeconds      int64     `json:"lag_seconds"`
	UsualLagSeconds int64     `json:"usual_lag_seconds"`
	Confirmations   uint32    `json:"confirmations"`
	// SubmittedHeight and WindowEnd are those of an extension that is in its window.
	SubmittedHeight uint32    `json:"submitted_height,omitempty"`
	WindowEnd       time.Time `json:"window_end,omitzero"`
	OpenDisputes    int       `json:"open_disputes"`
	Warnings        []string  `json:"warnings,omitempty"`
}

func viewRelay(relay relaytypes.RelayStatus) relayView {
	view := relayView{
		ID: relay.Id, Network: relay.Network, State: relayListening, Height: relay.Tip.Height, Time: relay.Tip.Time,
		LagSeconds: int64(safety.Lag(relay, guide.PresentTime(relay)).Seconds()), UsualLagSeconds: int64(safety.UsualLag(relay.Params).Seconds()),
		Confirmations: relay.Params.Confirmations, OpenDisputes: len(relay.Contests), Warnings: safety.CheckRelay(relay, relay.Now.Time),
	}
	if relay.Submission != nil && relay.SubmissionTip != nil {
		view.State, view.SubmittedHeight, view.WindowEnd = relayVerifying, relay.SubmissionTip.Height, relay.Submission.WindowEnd.Time
	}
	if relay.Standing.Pause != nil {
		view.State = relayPaused
	}
	return view
}

func (s *site) showChain(r *http.Request) (any, error) {
	ctx, page := r.Context(), &query.PageRequest{Limit: maxListed}
	id, err := s.chain.ChainID(ctx)
	if err != nil {
		return nil, err
	}
	relays, relaysErr := s.chain.Relay.Relays(ctx, &relaytypes.QueryRelaysRequest{Pagination: page})
	pegs, pegsErr := s.chain.Bridge.Pegs(ctx, &types.QueryPegsRequest{Pagination: page})
	native, nativeErr := display.LoadCurrency(ctx, s.chain.Queries, app.NativeDenom)
	if err := cmp.Or(relaysErr, pegsErr, nativeErr); err != nil {
		return nil, err
	}
	view := chainView{ID: id, Now: time.Now(), Devnet: s.Devnet != nil, Coin: unitOf(native), Wallet: s.viewWallet(ctx), Partial: hasMore(relays) || hasMore(pegs)}
	for _, relay := range relays.Relays {
		view.Now, view.Warnings = guide.PresentTime(relay), guide.HostWarnings(relay)
		view.Relays = append(view.Relays, viewRelay(relay))
	}
	for _, peg := range pegs.Pegs {
		view.Pegs = append(view.Pegs, pegName{peg.Id, peg.Network, peg.CollateralDenom})
	}
	return view, nil
}

func (s *site) viewWallet(ctx context.Context) *walletView {
	if s.PublicRPC == "" {
		return nil
	}
	price, _ := s.chain.GasPrice(ctx) // the wallet only needs a suggestion, since each draft has its fee
	return &walletView{s.PublicRPC, s.PublicREST, app.AddressPrefix, math.LegacyMinDec(price, s.PriceCap.Most()).String()}
}

func hasMore(page host.Page) bool { return len(page.GetPagination().GetNextKey()) > 0 }
