package engine

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/cometbft/cometbft/crypto"
	cmtlog "github.com/cometbft/cometbft/libs/log"
	"github.com/cometbft/cometbft/privval"
	cmtproto "github.com/cometbft/cometbft/proto/tendermint/types"
)

const (
	// DefaultSignerTimeout is how long a remote signer may stay away, at the start or later.
	DefaultSignerTimeout = time.Minute

	signerRetryPause = 100 * time.Millisecond
)

// remoteSigner signs through a signer that dials priv_validator_laddr. It replaces CometBFT's client, which
// gives the signer 3 seconds at the start, holds up a stop for minutes, and drops a vote that it cannot get signed.
type remoteSigner struct {
	endpoint *privval.SignerListenerEndpoint
	client   *privval.SignerClient
	address  string
	timeout  time.Duration
	engine   *Engine
}

func (e *Engine) listenForSigner(address, chainID string, timeout time.Duration, logger cmtlog.Logger) (*remoteSigner, error) {
	endpoint, err := privval.NewSignerListener(address, logger)
	if err != nil {
		return nil, fmt.Errorf("cannot listen for a remote signer on %s: %w", address, err)
	}
	client, err := privval.NewSignerClient(endpoint, chainID)
	if err != nil {
		return nil, err
	}
	return &remoteSigner{endpoint: endpoint, client: client, address: address, timeout: timeout, engine: e}, nil
}

func (s *remoteSigner) GetPubKey() (key crypto.PubKey, err error) {
	err = s.ask(func() (err error) {
		key, err = s.client.GetPubKey()
		return err
	})
	return key, err
}

func (s *remoteSigner) SignVote(chainID string, vote *cmtproto.Vote) error {
	return s.ask(func() error { return s.client.SignVote(chainID, vote) })
}

func (s *remoteSigner) SignProposal(chainID string, proposal *cmtproto.Proposal) error {
	return s.ask(func() error { return s.client.SignProposal(chainID, proposal) })
}

// ask repeats a request until the signer answers. A refusal is an answer, since it may prevent double signing.
func (s *remoteSigner) ask(request func() error) error {
	for deadline := time.Now().Add(s.timeout); s.engine.running.Err() == nil; time.Sleep(signerRetryPause) {
		err := request()
		if _, refused := errors.AsType[*privval.RemoteSignerError](err); err == nil || refused {
			return err
		}
		if time.Now().After(deadline) {
			err = fmt.Errorf("no remote signer has answered on %s for %s: %w", s.address, s.timeout, err)
			s.engine.halt(err)
			return err
		}
	}
	return context.Canceled
}
