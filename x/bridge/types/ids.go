package types

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
)

const withdrawalIDSize = 12

// WithdrawalID identifies a withdrawal in a payment's memo.
type WithdrawalID [withdrawalIDSize]byte

// NewWithdrawalID derives an id from the hash of the host block that holds the burn, so that no
// payment made before that block can name it.
func NewWithdrawalID(hostBlockHash []byte, number uint64) WithdrawalID {
	preimage := binary.BigEndian.AppendUint64([]byte("wowbridge withdrawal"), number)
	hash := sha256.Sum256(append(preimage, hostBlockHash...))
	return WithdrawalID(hash[:withdrawalIDSize])
}

// ParseWithdrawalID reads an id in hex.
func ParseWithdrawalID(text string) (WithdrawalID, error) {
	raw, err := hex.DecodeString(text)
	if err != nil || len(raw) != withdrawalIDSize {
		return WithdrawalID{}, ErrMalformed.Wrapf("a withdrawal id is %d hex digits, not %.70q", 2*withdrawalIDSize, text)
	}
	return WithdrawalID(raw), nil
}

// String returns the id in hex.
func (id WithdrawalID) String() string { return hex.EncodeToString(id[:]) }

// ParseTxid reads a txid as explorers show it.
func ParseTxid(text string) (chainhash.Hash, error) {
	txid, err := chainhash.NewHashFromStr(text)
	if err != nil || len(text) != chainhash.MaxHashStringSize {
		return chainhash.Hash{}, ErrMalformed.Wrapf("a txid is %d hex digits, not %.70q", chainhash.MaxHashStringSize, text)
	}
	return *txid, nil
}
