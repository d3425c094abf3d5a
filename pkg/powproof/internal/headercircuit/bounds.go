package headercircuit

import (
	"errors"
	"fmt"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// CheckBounds returns nil if the circuit accepts h after s whenever Step does.
// Otherwise it names the bound. It hashes nothing.
func CheckBounds(network *nakamoto.Network, s nakamoto.State, h *nakamoto.Header) error {
	r, err := rulesOf(network)
	if err != nil {
		return err
	}
	if err := r.checkStart(s, 1); err != nil {
		return err
	}
	switch {
	case h == nil:
		return errors.New("there is no header")
	case h.Version < 0:
		return fmt.Errorf("version %d is negative", h.Version)
	case r.dogecoin && (h.Version == 1 || h.Version == 2):
		return fmt.Errorf("version %d is a legacy version", h.Version)
	case h.AuxPoW != nil:
		if err := checkAuxPoWBounds(h.AuxPoW); err != nil {
			return err
		}
	}
	return checkExponent(h.Bits)
}

func checkAuxPoWBounds(aux *nakamoto.AuxPoW) error {
	tx := aux.Coinbase
	switch {
	case tx == nil || len(tx.TxIn) != 1:
		return errors.New("the parent's coinbase does not have exactly one input")
	case tx.SerializeSizeStripped() > maxCoinbaseBytes:
		return fmt.Errorf("the parent's coinbase has %d bytes, more than %d", tx.SerializeSizeStripped(), maxCoinbaseBytes)
	case len(aux.CoinbaseBranch) > maxBranch:
		return fmt.Errorf("the coinbase branch has %d hashes, more than %d", len(aux.CoinbaseBranch), maxBranch)
	}
	longest := len(tx.TxIn[0].SignatureScript)
	for _, output := range tx.TxOut {
		longest = max(longest, len(output.PkScript))
	}
	if longest > maxCount {
		return fmt.Errorf("a script of the parent's coinbase has %d bytes, more than %d", longest, maxCount)
	}
	return nil
}
