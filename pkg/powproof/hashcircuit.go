package powproof

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"

	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"
	"golang.org/x/sync/errgroup"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/scryptcircuit"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/shacircuit"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/word"
)

// A hashCircuit proves [Hashes]. A kind of hash that is absent costs nothing.
type hashCircuit struct {
	logN       int
	circuit    *bp.Circuit
	compressor *shacircuit.Compressor
	messages   *shacircuit.Messages
	scrypt     *scryptcircuit.Circuit
	// results carries (hash, output). The statement receives each number once,
	// which makes the numbers of the scrypt rows distinct.
	results *bp.Channel
}

var fullCircuit = sync.OnceValue(func() *hashCircuit { return newHashCircuit(scryptLogN) })

func newHashCircuit(logN int) *hashCircuit {
	var b bp.Builder
	c := &hashCircuit{logN: logN, compressor: shacircuit.NewCompressor(&b)}
	c.messages = shacircuit.NewMessages(&b, c.compressor)
	c.scrypt = scryptcircuit.New(&b, c.compressor, logN)
	c.results = b.Channel("scrypt result", 1+shacircuit.StateLimbs)
	c.scrypt.Table.Send(c.results, bp.Int(1), word.Fields([]bp.Expr{c.scrypt.ID}, c.scrypt.Output)...)
	c.circuit = b.Build()
	return c
}

func (c *hashCircuit) statement(h Hashes) (*bp.Statement, error) {
	blocks, err := h.countBlocks()
	if err != nil {
		return nil, fmt.Errorf("%w: %w", bp.ErrStatement, err)
	}
	s := &bp.Statement{Circuit: c.circuit, Rows: c.scrypt.Rows(len(h.Scrypt))}
	s.Rows[c.messages.Table()] = blocks
	s.Rows[c.compressor.Table()] = blocks + len(h.Scrypt)*c.scrypt.Compressions()
	for i, output := range h.Scrypt {
		fields := append([]fr.Element{fr.NewElement(uint64(i))}, word.Elements(word.BigEndian(output[:]))...)
		s.Messages = append(s.Messages, bp.Message{Channel: c.results, Count: -1, Fields: fields})
	}
	for i, hash := range h.SHA256 {
		s.Messages = append(s.Messages, c.messages.Public(uint32(i), hash.Length, hash.Digest)...)
	}
	return s, nil
}

// countBlocks checks the limits, and counts the blocks of the SHA-256 messages.
func (h Hashes) countBlocks() (int, error) {
	if len(h.Scrypt)+len(h.SHA256) == 0 {
		return 0, errors.New("it has no hash")
	}
	if len(h.Scrypt) > MaxScryptHashes {
		return 0, fmt.Errorf("it has %d scrypt hashes, and the limit is %d", len(h.Scrypt), MaxScryptHashes)
	}
	const tooLong = MaxSHA256Blocks * shacircuit.BlockBytes
	blocks := 0
	for i, hash := range h.SHA256 {
		if hash.Length < 0 {
			return 0, fmt.Errorf("SHA-256 message %d has length %d", i, hash.Length)
		}
		blocks += shacircuit.Blocks(min(hash.Length, tooLong))
		if blocks > MaxSHA256Blocks {
			return 0, fmt.Errorf("SHA-256 message %d passes the limit of %d blocks", i, MaxSHA256Blocks)
		}
	}
	return blocks, nil
}

// assign returns the statement about the preimages and its witness.
func (c *hashCircuit) assign(ctx context.Context, p Preimages) (*bp.Statement, *bp.Witness, error) {
	h, err := p.hashes(c.logN)
	if err != nil {
		return nil, nil, err
	}
	s, err := c.statement(h)
	if err != nil {
		return nil, nil, err
	}
	w, err := bp.NewWitness(s)
	if err != nil {
		return nil, nil, err
	}

	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	start := func(fill func()) {
		group.Go(func() error {
			if ctx.Err() == nil {
				fill()
			}
			return ctx.Err()
		})
	}
	// The compressions of the messages come first, then those of scrypt.
	blocks := 0
	for i, message := range p.SHA256 {
		first := blocks
		start(func() { c.messages.Fill(w, first, uint32(i), message) })
		blocks += shacircuit.Blocks(len(message))
	}
	for i, input := range p.Scrypt {
		start(func() { c.scrypt.Fill(w, blocks, i, input) })
	}
	return s, w, group.Wait()
}
