package headercircuit

import (
	"errors"
	"fmt"

	"github.com/btcsuite/btcd/blockchain"
	"github.com/btcsuite/btcd/chaincfg"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/gadget"
)

// rules is what the circuit must know of a network.
type rules struct {
	network  *nakamoto.Network
	dogecoin bool
	// digiShield and periodic name the rule of difficulty. If neither is set, the bits never
	// change.
	digiShield, periodic bool
	// versionHeights holds, for each version, the height from which lower versions are refused.
	versionHeights map[uint64]uint32
}

var networks = []rules{
	{network: nakamoto.Dogecoin, dogecoin: true, digiShield: true, versionHeights: map[uint64]uint32{3: 1_034_383, 4: 3_464_751}},
	{network: nakamoto.DogecoinRegtest, dogecoin: true, versionHeights: map[uint64]uint32{3: 1251, 4: 1351}},
	{network: nakamoto.Bitcoin, periodic: true, versionHeights: bitcoinVersions(&chaincfg.MainNetParams)},
	{network: nakamoto.BitcoinRegtest, versionHeights: bitcoinVersions(&chaincfg.RegressionNetParams)},
}

func bitcoinVersions(p *chaincfg.Params) map[uint64]uint32 {
	return map[uint64]uint32{2: uint32(p.BIP0034Height), 3: uint32(p.BIP0066Height), 4: uint32(p.BIP0065Height)}
}

func rulesOf(network *nakamoto.Network) (*rules, error) {
	if network == nil {
		return nil, errors.New("there is no network")
	}
	for i := range networks {
		if networks[i].network == network {
			return &networks[i], nil
		}
	}
	return nil, fmt.Errorf("proofs do not cover %s", network.Name())
}

// A headerContext holds the rules for one header that depend only on its network and height. The
// verifier computes it, and sends it once for each header of the run.
type headerContext struct {
	id, leastVersion                           uint64
	height                                     uint32
	dogecoin, mayMerge, digiShields, retargets bool
}

const contextFields = 7

func (r *rules) contextOf(start nakamoto.State, id int) headerContext {
	height := start.Height + 1 + uint32(id)
	p := headerContext{
		id: uint64(id), height: height,
		dogecoin: r.dogecoin, mayMerge: r.network.AllowsAuxPoW(height),
		digiShields: r.digiShield, retargets: r.periodic && height%bitcoinPeriod == 0,
	}
	for version, from := range r.versionHeights {
		if height >= from {
			p.leastVersion = max(p.leastVersion, version)
		}
	}
	return p
}

func (p headerContext) values() [contextFields]uint64 {
	return [...]uint64{
		p.id, uint64(p.height), p.leastVersion,
		gadget.Flag(p.dogecoin), gadget.Flag(p.mayMerge), gadget.Flag(p.digiShields), gadget.Flag(p.retargets),
	}
}

// checkStart checks what the tables assume about the state before the given number of headers.
// Every state that those headers lead to has the same properties.
func (r *rules) checkStart(s nakamoto.State, headers int) error {
	next, err := r.network.NextBits(s, s.Time())
	switch {
	case err != nil:
		return err
	case s.Height < uint32(medianSpan-1):
		return fmt.Errorf("proofs start at height %d", medianSpan)
	case r.digiShield && !r.network.AllowsAuxPoW(s.Height+1):
		return errors.New("proofs do not cover the time before merged mining")
	case s.Bits != blockchain.BigToCompact(blockchain.CompactToBig(s.Bits)):
		return fmt.Errorf("the state's bits %08x are not in their normal form", s.Bits)
	case !r.digiShield && !r.periodic && s.Bits != next:
		return fmt.Errorf("the state's bits are %08x, but on %s they are always %08x", s.Bits, r.network.Name(), next)
	case s.PeriodBits != 0, s.PeriodStart != 0 && !r.periodic:
		return fmt.Errorf("the state holds period data that %s does not use", r.network.Name())
	}
	for id := range headers {
		// No block has the hash zero, so it breaks the rule at every checkpoint.
		probe := nakamoto.State{Height: s.Height + 1 + uint32(id), Bits: s.Bits}
		if errors.Is(r.network.ValidateCheckpoint(probe), nakamoto.RuleCheckpoint) {
			return fmt.Errorf("height %d is a built-in checkpoint", probe.Height)
		}
	}
	return checkExponent(s.Bits)
}

func checkExponent(bits uint32) error {
	if bits>>24 < minExponent {
		return fmt.Errorf("the target of bits %08x is too small: their first byte is below %#x", bits, minExponent)
	}
	return nil
}
