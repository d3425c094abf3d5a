package web

import (
	"context"
	"net/http"
	"net/netip"
	"net/url"
	"sync"

	"github.com/cosmos/cosmos-sdk/crypto/keys/secp256k1"
	sdk "github.com/cosmos/cosmos-sdk/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"

	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
)

const secretBytes = 32

// Devnet holds the faucet and the wallet that the page of a devnet gives coins from. Only [Options] can turn it on.
type Devnet struct {
	// Faucet sends Grant to an account that is short of it.
	Faucet *host.Sender
	Grant  sdk.Coins
	// Source is the embedded Dogecoin node, whose wallet pays for crossings.
	Source *rpc.Client

	// gifts serialises grants and payments, so that a second click sees what the first one gave.
	gifts sync.Mutex
}

func (d *Devnet) connect(_ context.Context, network string) (*rpc.Client, error) {
	if network != d.Source.Network().Name() {
		return nil, refuse("the devnet has no node of %s", network)
	}
	return d.Source, nil
}

func (s *site) devnetRoutes() map[string]route {
	return map[string]route{
		"POST /api/devnet/signatures": withJSONBody(signAsThrowaway),
		"POST /api/devnet/grants":     withJSONBody(s.grant),
		"POST /api/devnet/payments":   withJSONBody(s.payCrossing),
		"POST /api/devnet/addresses":  withJSONBody(s.newAddress),
	}
}

// loopbackOnly defeats DNS rebinding, by which another site would pass for the page's own origin.
func loopbackOnly(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		name := (&url.URL{Host: r.Host}).Hostname()
		if ip, err := netip.ParseAddr(name); name != "localhost" && (err != nil || !ip.IsLoopback()) {
			http.Error(w, "a devnet answers only to localhost or a loopback address", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}

type signRequest struct {
	Secret    []byte `json:"secret"`
	SignBytes []byte `json:"sign_bytes"`
}

type signature struct {
	Address   string `json:"address"`
	PublicKey []byte `json:"public_key"`
	Signature []byte `json:"signature"`
}

// signAsThrowaway stands in for a wallet, as browsers have no secp256k1. The key follows from a secret
// that the browser keeps, so the server stores nothing and can sign for no other account.
func signAsThrowaway(_ context.Context, request signRequest) (any, error) {
	if len(request.Secret) != secretBytes {
		return nil, refuse("secret: it must have %d bytes", secretBytes)
	}
	key := secp256k1.GenPrivKeyFromSecret(request.Secret)
	signed, err := key.Sign(request.SignBytes)
	return signature{sdk.AccAddress(key.PubKey().Address()).String(), key.PubKey().Bytes(), signed}, err
}

type grantRequest struct {
	Account string `json:"account"`
}

// grant tops up each coin of which an account holds less than half a grant.
func (s *site) grant(ctx context.Context, request grantRequest) (any, error) {
	account, err := readAccount(request.Account)
	if err != nil {
		return nil, err
	}
	s.Devnet.gifts.Lock()
	defer s.Devnet.gifts.Unlock()
	given := sdk.Coins{}
	for _, coin := range s.Devnet.Grant {
		held, err := s.chain.Balance(ctx, account, coin.Denom)
		if err != nil {
			return nil, err
		}
		if held.Amount.MulRaw(2).LT(coin.Amount) {
			given = append(given, coin)
		}
	}
	if !given.IsZero() {
		_, err = s.Devnet.Faucet.Send(ctx, &banktypes.MsgSend{FromAddress: s.Devnet.Faucet.Address(), ToAddress: account, Amount: given})
	}
	return map[string]sdk.Coins{"given": given}, err
}

type paymentRequest struct {
	Bridge  string `json:"bridge"`
	Account string `json:"account"`
	Agreed  bool   `json:"agreed"`
}

// payCrossing pays what a crossing still lacks.
func (s *site) payCrossing(ctx context.Context, request paymentRequest) (any, error) {
	s.Devnet.gifts.Lock()
	defer s.Devnet.gifts.Unlock()
	view, err := s.viewCrossing(ctx, request.Bridge, guide.Payer{Account: request.Account, Agreed: request.Agreed})
	switch {
	case err != nil:
		return nil, err
	case view.Crossing.Withheld != nil && view.Crossing.Withheld.Reason != guide.NotCrosser:
		return nil, refuse("%s", view.Crossing.Withheld.Message)
	case view.Crossing.Address == "":
		return nil, refuse("bridge %d waits for no payment from this account", view.Crossing.BridgeID)
	case !view.Watched:
		return nil, refuse("the devnet's Dogecoin node cannot tell whether bridge %d is paid", view.Crossing.BridgeID)
	}
	txid, err := s.Devnet.Source.SendToAddress(ctx, view.Crossing.Address, view.Crossing.ToPay.Int64())
	if err != nil {
		return nil, refuse("the devnet's wallet: %v", err)
	}
	return map[string]string{"txid": txid.String()}, nil
}

func (s *site) newAddress(ctx context.Context, _ struct{}) (any, error) {
	address, err := s.Devnet.Source.NewAddress(ctx)
	return map[string]string{"address": address}, err
}
