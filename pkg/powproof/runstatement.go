package powproof

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/headercircuit"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
)

// A RunStatement claims that there are headers with which [nakamoto.Network.Step] leads from Start
// to End. Every field may be untrusted input. Like Step, a proof says nothing about how Start came
// to be.
type RunStatement struct {
	Network    *nakamoto.Network
	Start, End nakamoto.State
	// LatestTime is the greatest time of those headers, in Unix seconds. It is exact, so a run has
	// only one statement. The run is also valid under any later limit.
	LatestTime uint32
	// Nodes is [rangetree.Tree.Cover] for the states after Start, each at its
	// height as [rangetree.Leaf] of its [nakamoto.State.Bytes].
	Nodes []rangetree.Node
}

// Validate cheaply checks all that needs no proof: the network, the number of
// headers, the bounds on Start and the ranges of the nodes. An error wraps
// [bp.ErrStatement].
func (s RunStatement) Validate() error {
	if err := headercircuit.Claim(s).Check(); err != nil {
		return fmt.Errorf("%w: %w", bp.ErrStatement, err)
	}
	return nil
}

// Headers returns the number of headers of a valid statement.
func (s RunStatement) Headers() int { return int(s.End.Height - s.Start.Height) }

// proofStatement returns the statement in the terms of the proof system.
func (s RunStatement) proofStatement() (*bp.Statement, error) {
	statement, err := runCircuit().Statement(headercircuit.Claim(s))
	if err != nil {
		return nil, fmt.Errorf("%w: %w", bp.ErrStatement, err)
	}
	statement.Context = s.bytes()
	return statement, nil
}

func (s RunStatement) size() (bp.Size, error) {
	statement, err := s.proofStatement()
	if err != nil {
		return bp.Size{}, err
	}
	return statement.Size()
}

// runFormat is the first byte of an encoded statement.
const runFormat = 1

// bytes encodes a valid statement. The heights imply the ranges of the nodes.
func (s RunStatement) bytes() []byte {
	name := s.Network.Name()
	raw := append([]byte{runFormat, byte(len(name))}, name...)
	raw = append(append(raw, s.Start.Bytes()...), s.End.Bytes()...)
	raw = binary.BigEndian.AppendUint32(raw, s.LatestTime)
	for _, node := range s.Nodes {
		raw = append(raw, node.Hash[:]...)
	}
	return raw
}

// readStatement decodes what bytes gives, and leaves what follows in the buffer.
func readStatement(in *bytes.Buffer) (s RunStatement, err error) {
	head := in.Next(2)
	if len(head) == 2 && head[0] > runFormat {
		return s, fmt.Errorf("it starts with format %d, and this release reads only format %d", head[0], runFormat)
	}
	if len(head) < 2 || head[0] != runFormat {
		return s, fmt.Errorf("it does not start with format %d and a network", runFormat)
	}
	if s.Network, err = nakamoto.NetworkByName(string(in.Next(int(head[1])))); err != nil {
		return s, err
	}
	for _, state := range []*nakamoto.State{&s.Start, &s.End} {
		if *state, err = nakamoto.ParseState(in.Next(nakamoto.StateSize)); err != nil {
			return s, err
		}
	}
	if err := binary.Read(in, binary.BigEndian, &s.LatestTime); err != nil {
		return s, errCutShort
	}
	// Whatever the heights, a cover has at most 62 nodes.
	for _, r := range (rangetree.Range{First: s.Start.Height + 1, Last: s.End.Height}).Cover() {
		node := rangetree.Node{Range: r}
		if _, err := io.ReadFull(in, node.Hash[:]); err != nil {
			return s, errCutShort
		}
		s.Nodes = append(s.Nodes, node)
	}
	return s, nil
}

var errCutShort = errors.New("its statement is cut short")
