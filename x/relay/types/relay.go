package types

import (
	"time"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// ParseNetwork returns the source network of that name.
func ParseNetwork(name string) (*nakamoto.Network, error) {
	network, err := nakamoto.NetworkByName(name)
	if err != nil {
		return nil, ErrUnknownNetwork.Wrapf("%.200s", err.Error())
	}
	return network, nil
}

// ParseState decodes a state. The error names the field.
func ParseState(field string, raw []byte) (nakamoto.State, error) {
	state, err := nakamoto.ParseState(raw)
	if err != nil {
		return nakamoto.State{}, ErrMalformed.Wrapf("%s: %v", field, err)
	}
	return state, nil
}

// Validate checks all that can be checked of a relay without a clock or a source node.
func (r Relay) Validate() error {
	if err := modkit.CheckStoredAccount("creator", r.Creator); err != nil {
		return err
	}
	network, err := ParseNetwork(r.Network)
	if err != nil {
		return err
	}
	checkpoint, err := nakamoto.ParseState(r.Checkpoint)
	if err == nil {
		err = network.ValidateCheckpoint(checkpoint)
	}
	if err != nil {
		return ErrInvalidCheckpoint.Wrap(err.Error())
	}
	return r.Params.Validate(network)
}

// NewBlock returns a state in the readable form that queries use.
func NewBlock(state nakamoto.State) Block {
	return Block{
		Height:     state.Height,
		Hash:       state.Hash.String(),
		Time:       time.Unix(int64(state.Time()), 0).UTC(),
		MedianTime: time.Unix(int64(state.MedianTime()), 0).UTC(),
		Work:       state.Work().String(),
		State:      state.Bytes(),
	}
}

// LatestTimeAt returns the greatest latest_time that a message may name at the host's time.
func LatestTimeAt(host time.Time) int64 { return host.Add(nakamoto.MaxFutureDrift).Unix() }
