package web

import (
	"context"
	"net/http"
	"strings"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

func readID(field, text string) (uint64, error) {
	id, err := display.ParseNumber[uint64](field, text)
	if err != nil || id == 0 {
		return 0, refuse("%s: %.70q is not a whole number above 0", field, text)
	}
	return id, nil
}

func readAccount(text string) (string, error) { return readAddress("account", text) }

func readAddress(field, text string) (string, error) {
	address, err := sdk.AccAddressFromBech32(strings.TrimSpace(text))
	if err != nil {
		return "", refuse("%s: %.100q is not an address of this chain", field, text)
	}
	return address.String(), nil
}

// readVisitor returns the account in a request's query, or "" for a visitor with no wallet.
func readVisitor(r *http.Request) (string, error) {
	if text := r.FormValue("account"); text != "" {
		return readAccount(text)
	}
	return "", nil
}

// readAmount reads whole coins, as a person types them.
func readAmount(text string) (math.Int, error) {
	amount, err := display.ParseAmount(strings.TrimSpace(text))
	switch {
	case err != nil:
		return amount, refuse("%v", err)
	case amount.IsZero():
		return amount, refuse("the amount is zero")
	}
	return amount, nil
}

// readPeg loads the peg in a request's path.
func (s *site) readPeg(r *http.Request) (guide.PegInfo, error) {
	id, err := readID("peg", r.PathValue("peg"))
	if err != nil {
		return guide.PegInfo{}, err
	}
	return guide.LoadPeg(r.Context(), s.chain.Queries, id)
}

// readBridge returns a bridge with its peg.
func (s *site) readBridge(ctx context.Context, text string) (*types.QueryBridgeResponse, guide.PegInfo, error) {
	id, err := readID("bridge", text)
	if err != nil {
		return nil, guide.PegInfo{}, err
	}
	res, err := s.chain.Bridge.Bridge(ctx, &types.QueryBridgeRequest{BridgeId: id})
	if err != nil {
		return nil, guide.PegInfo{}, err
	}
	p, err := guide.LoadPeg(ctx, s.chain.Queries, res.Bridge.PegId)
	return res, p, err
}

// crossingForm is what a Crosser fills in. It names at most one of a bridge and a pool.
type crossingForm struct {
	Bridge        string `json:"bridge"`
	Pool          string `json:"pool"`
	Amount        string `json:"amount"`
	RefundAddress string `json:"refund_address"`
	// Y and Received are the terms that the visitor has reviewed. With OrAnother, any pool that meets them will do.
	Y         string `json:"y"`
	Received  string `json:"received"`
	OrAnother bool   `json:"or_another"`
}

func (f crossingForm) request(p guide.PegInfo, account string) (r guide.Request, err error) {
	r = guide.Request{Crosser: account, Recipient: account, OrAnother: f.OrAnother}
	r.Amount, err = readAmount(f.Amount)
	if err == nil && f.Bridge != "" {
		r.BridgeID, err = readID("bridge", f.Bridge)
	}
	if err == nil && f.Pool != "" {
		r.PoolID, err = readID("pool", f.Pool)
	}
	if refunds := strings.TrimSpace(f.RefundAddress); err == nil && refunds != "" {
		r.RefundAddress, err = display.ParseLaterPayee(p.Network, "refund address", refunds)
	}
	return r, err
}

// readReviewed returns the request to reserve from a pool on terms no worse than those that the visitor has reviewed.
func (s *site) readReviewed(ctx context.Context, f crossingForm, account string) (r guide.Request, p guide.PegInfo, err error) {
	id, err := readID("pool", f.Pool)
	if err != nil {
		return r, p, err
	}
	y, err := wowtypes.ParseRate(f.Y)
	if err != nil {
		return r, p, refuse("y: %s", err.Error())
	}
	received, err := readAmount(f.Received)
	if err != nil {
		return r, p, refuse("received: %v", err)
	}
	pool, err := s.chain.Pool(ctx, id)
	if err != nil {
		return r, p, err
	}
	if p, err = guide.LoadPeg(ctx, s.chain.Queries, pool.PegId); err != nil {
		return r, p, err
	}
	r, err = f.request(p, account)
	r.Y, r.MinReceived = y.String(), received
	return r, p, err
}

// burnForm is what a Hodler fills in.
type burnForm struct {
	Denom   string `json:"denom"`
	Amount  string `json:"amount"`
	Address string `json:"address"`
}

func (s *site) readBurn(ctx context.Context, f burnForm, account string) (msg *types.MsgBurn, p guide.PegInfo, err error) {
	token, err := wowtypes.ParseDenom(f.Denom)
	if err != nil {
		return nil, p, refuse("denom: %s", err.Error())
	}
	amount, err := readAmount(f.Amount)
	if err != nil {
		return nil, p, err
	}
	if p, err = guide.LoadPeg(ctx, s.chain.Queries, token.PegId); err != nil {
		return nil, p, err
	}
	held, err := s.chain.Balance(ctx, account, f.Denom)
	if err != nil {
		return nil, p, err
	}
	if held.Amount.LT(amount) {
		return nil, p, refuse("you hold only %s", display.Tokens(held.Amount, held.Denom))
	}
	address, err := p.ParsePayoutAddress(ctx, strings.TrimSpace(f.Address), amount)
	return &types.MsgBurn{Hodler: account, Amount: sdk.NewCoin(f.Denom, amount), Address: address}, p, err
}
