// Package sponsor is an HTTP service that reserves pools' bridges for visitors who have no coins. It pays the gas and
// the deposit, and gives each recipient coins for gas, within a budget. Package sponsorship has its wire format.
package sponsor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"

	errorsmod "cosmossdk.io/errors"
	"cosmossdk.io/math"
	"github.com/cosmos/cosmos-sdk/client"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"

	"github.com/wowbridge/wowbridge/internal/chain/chainspec"
	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/client/sponsorship"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// Service is a running sponsor. It is an http.Handler, to be mounted at [sponsorship.Path].
type Service struct {
	config Config
	conn   client.Context
	chain  *host.Client
	// fixedTerms lacks the gift, which follows the gas price.
	fixedTerms sponsorship.Terms
	visitors   *visitors
	// budget belongs to the goroutine that serves the queue.
	budget *budget
	queue  chan *job

	stopped chan struct{}
	close   func() error
}

// New starts a sponsor. The context needs a node, a keyring, a codec and a chain id. The caller must call Close.
func New(conn client.Context, config Config) (*Service, error) {
	s, err := newService(conn, config)
	if err != nil {
		return nil, fmt.Errorf("the sponsor: %w", err)
	}
	ctx, stop := context.WithCancel(context.Background())
	s.close = sync.OnceValue(func() error {
		stop()
		<-s.stopped
		return s.budget.close()
	})
	go s.serveQueue(ctx)
	return s, nil
}

func newService(conn client.Context, config Config) (*Service, error) {
	if err := config.validate(); err != nil {
		return nil, err
	}
	if conn.Keyring == nil || conn.ChainID == "" {
		return nil, errors.New("it needs a keyring and a chain id")
	}
	key, err := host.PrivateKey(conn.Keyring, config.Key)
	if err != nil {
		return nil, err
	}
	config.Log = cmp.Or(config.Log, slog.New(slog.DiscardHandler))
	terms := sponsorship.Terms{
		ChainID: conn.ChainID, Address: sdk.AccAddress(key.PubKey().Address()).String(), PegID: config.PegID,
		MinY: canonicalRate(config.MinY), MaxY: canonicalRate(config.MaxY), OwnPoolsOnly: config.OwnPoolsOnly,
		MinAmount: modkit.OrZero(config.MinAmount), MaxAmount: modkit.OrZero(config.MaxAmount), Fee: modkit.OrZero(config.Fee),
		Gift: sdk.Coin{Denom: chainspec.NativeDenom, Amount: modkit.OrZero(config.Gift)},
	}
	if err := terms.Validate(); err != nil {
		return nil, err
	}
	budget, err := openBudget(config.StateFile, config.Budget, terms.ChainID, terms.Address)
	if err != nil {
		return nil, err
	}
	return &Service{
		config: config, conn: conn, chain: host.New(conn), fixedTerms: terms, budget: budget,
		visitors: newVisitors(cmp.Or(config.VisitorLimit, DefaultVisitorLimit), cmp.Or(config.VisitorPeriod, DefaultVisitorPeriod)),
		queue:    make(chan *job, maxQueued), stopped: make(chan struct{}),
	}, nil
}

// canonicalRate returns a rate in lowest terms, or the text as it is if it is no rate.
func canonicalRate(text string) string {
	if y, err := wowtypes.ParseRate(text); err == nil {
		return y.String()
	}
	return text
}

// Close stops the sponsor, and releases its state file.
func (s *Service) Close() error { return s.close() }

// giftPrice returns the gas price for which the default gift is sized.
func (s *Service) giftPrice(ctx context.Context) math.LegacyDec {
	if s.config.GasPrices != nil {
		return s.config.GasPrices.AmountOf(chainspec.NativeDenom)
	}
	price, _ := s.chain.GasPrice(ctx) // a node that is down takes no reservation either
	return math.LegacyMinDec(price, s.config.PriceCap.Most())
}

// Terms returns what the sponsor offers now.
func (s *Service) Terms(ctx context.Context) sponsorship.Terms {
	terms := s.fixedTerms
	if s.config.Gift.IsNil() {
		terms.Gift.Amount = s.giftPrice(ctx).MulInt64(giftGas).Ceil().TruncateInt().Mul(math.NewInt(giftTransactions))
	}
	return terms
}

func refusal(code, format string, args ...any) *sponsorship.Error {
	return &sponsorship.Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// reserve serves one visitor's request. Its error is a [sponsorship.Error].
func (s *Service) reserve(ctx context.Context, visitor string, request sponsorship.Request) (sponsorship.Reply, error) {
	r, err := readRequest(request)
	if err != nil {
		return sponsorship.Reply{}, refusal(sponsorship.BadRequest, "%s", display.Error(err))
	}
	if wait := s.visitors.admit(visitor); wait > 0 {
		return sponsorship.Reply{}, refusal(sponsorship.RateLimited, "try again in %s", display.Duration(wait))
	}
	offer, err := s.quote(ctx, request, r)
	if err != nil {
		return sponsorship.Reply{}, s.explain(err)
	}
	bridgeID, err := s.enqueue(ctx, offer)
	if err != nil {
		return sponsorship.Reply{}, s.explain(err)
	}
	return sponsorship.Reply{BridgeID: bridgeID}, nil
}

// readRequest checks all that can be checked without the chain.
func readRequest(request sponsorship.Request) (guide.Request, error) {
	r := guide.Request{
		Amount: request.Amount, LockBounty: modkit.OrZero(request.LockBounty), MinReceived: request.MinReceived, Y: canonicalRate(request.Y),
		PoolID: request.PoolID, OrAnother: request.OrAnother, RefundAddress: request.RefundAddress,
	}
	recipient, recipientErr := modkit.ParseAccount("recipient", request.Recipient)
	r.Recipient = recipient.String()
	err := cmp.Or(
		recipientErr, modkit.CheckAmount("amount", r.Amount), modkit.CheckAmount("min_received", r.MinReceived),
		modkit.CheckAmount("lock_bounty", r.LockBounty), modkit.CheckAmount("sponsor_fee", modkit.OrZero(request.SponsorFee)),
	)
	if err == nil && request.Gift != nil {
		err = modkit.CheckCoin("gift", *request.Gift)
	}
	switch _, rateErr := wowtypes.ParseRate(request.Y); {
	case err != nil:
		return r, err
	case rateErr != nil:
		return r, fmt.Errorf("y: %w", rateErr)
	case r.Amount.IsZero() || r.MinReceived.IsZero():
		return r, errors.New("amount and min_received must be positive")
	}
	return r, nil
}

// quote returns the offer that meets a request under the sponsor's present terms.
func (s *Service) quote(ctx context.Context, request sponsorship.Request, r guide.Request) (guide.Offer, error) {
	terms := s.Terms(ctx)
	switch gift := request.Gift; {
	case request.PegID != terms.PegID:
		return guide.Offer{}, refusal(sponsorship.BadRequest, "this sponsor serves peg %d, not %d", terms.PegID, request.PegID)
	case r.Recipient == terms.Address:
		return guide.Offer{}, refusal(sponsorship.BadRequest, "the recipient is the sponsor itself")
	case modkit.OrZero(request.SponsorFee).LT(terms.Fee):
		return guide.Offer{}, refusal(sponsorship.TermsChanged, "the sponsor's fee is %s base units", terms.Fee)
	case gift != nil && (gift.Denom != terms.Gift.Denom || gift.Amount.GT(terms.Gift.Amount)):
		return guide.Offer{}, refusal(sponsorship.TermsChanged, "the gift is %s", terms.Gift)
	}
	p, err := guide.LoadPeg(ctx, s.chain.Queries, terms.PegID)
	if err != nil {
		return guide.Offer{}, err
	}
	if r.RefundAddress != "" {
		r.RefundAddress, err = types.ParseAddress(p.Network, "refund_address", r.RefundAddress)
	}
	if err == nil {
		r, err = terms.Apply(p, r)
	}
	if err != nil {
		return guide.Offer{}, refusal(sponsorship.BadRequest, "%s", display.Error(err))
	}
	return p.BestOffer(ctx, r, guide.CheckpointCheck{Result: guide.Unchecked})
}

// explain returns what a visitor may be told of an error. That of a failed connection holds the node's address.
func (s *Service) explain(err error) *sponsorship.Error {
	own, isOwn := errors.AsType[*sponsorship.Error](err)
	registered, byChain := errors.AsType[*errorsmod.Error](err)
	_, byGuide := errors.AsType[guide.Refusal](err)
	switch {
	case isOwn:
		return own
	case errors.Is(err, host.ErrOutcomeUnknown):
	case errors.Is(err, errOverBudget):
		return refusal(sponsorship.OutOfBudget, "what is left of the budget does not cover this reservation")
	case errors.Is(err, sdkerrors.ErrInsufficientFunds), errors.Is(err, sdkerrors.ErrUnknownAddress):
		s.config.Log.Warn("the sponsor's account has too few coins", "address", s.fixedTerms.Address, "error", display.Error(err))
		return refusal(sponsorship.OutOfBudget, "the sponsor's account has too few coins")
	case errors.Is(err, guide.ErrNoOffer), errorsmod.IsOf(err, types.ErrPoolClosed, types.ErrNoRoom, types.ErrWorseTerms, types.ErrNoPool):
		return refusal(sponsorship.TermsChanged, "%s", display.Error(err))
	case byGuide:
		return refusal(sponsorship.Unavailable, "%s", display.Error(err))
	case byChain && (registered.Codespace() == types.ModuleName || errors.Is(err, sdkerrors.ErrUnauthorized)):
		return refusal(sponsorship.BadRequest, "%s", display.Error(err))
	}
	if !errors.Is(err, context.Canceled) {
		s.config.Log.Warn("the sponsor could not reserve", "error", display.Error(err))
	}
	return refusal(sponsorship.Unavailable, "the sponsor could not get an answer from the chain")
}
