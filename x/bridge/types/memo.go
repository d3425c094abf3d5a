package types

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
)

// A memo is a tag, a kind and a body, and fits the 80 bytes that nodes relay in an OP_RETURN.
const (
	// MaxSettlementsPerMemo is the most withdrawals that one transaction can pay.
	MaxSettlementsPerMemo = 5

	memoTagSize    = 8
	lockKind       = 'L'
	paymentKind    = 'P'
	ownKind        = 'O'
	bountySize     = 8
	settlementSize = withdrawalIDSize + 2
)

// NewMemoTag returns the bytes that start every memo meant for one peg of one chain.
func NewMemoTag(chainID string, pegID uint64) []byte {
	hash := sha256.Sum256(binary.BigEndian.AppendUint64([]byte(chainID), pegID))
	return append([]byte("WOW"), hash[:]...)[:memoTagSize]
}

// LockMemo says whom a payment to a memo bridge mints to.
type LockMemo struct {
	// Recipient has 20 or 32 bytes.
	Recipient  sdk.AccAddress
	LockBounty uint64
}

// Settlement says which output of a transaction pays a withdrawal.
type Settlement struct {
	Withdrawal WithdrawalID
	Output     uint16
}

// Memo is the OP_RETURN data that a transaction addresses to one peg. It holds a lock, some settlements, the own
// mark or nothing.
type Memo struct {
	Lock        *LockMemo
	Settlements []Settlement
	// Own says that the transaction moves an Operator's own coins, as a merge, a refund or a top-up does.
	Own bool
}

// IsOperators reports whether the memo is a payment memo or an own memo. What such a transaction pays to a head is
// no later payment.
func (m Memo) IsOperators() bool { return m.Own || len(m.Settlements) > 0 }

// Encode returns the data for an OP_RETURN output.
func (m Memo) Encode(tag []byte) ([]byte, error) {
	data := slices.Clone(tag)
	switch {
	case m.Own && m.Lock == nil && len(m.Settlements) == 0:
		data = append(data, ownKind)
	case m.Own || (m.Lock == nil) == (len(m.Settlements) == 0):
		return nil, errors.New("a memo holds either a lock or settlements, or is an own memo")
	case m.Lock != nil:
		data = append(binary.BigEndian.AppendUint64(append(data, lockKind), m.Lock.LockBounty), m.Lock.Recipient...)
	default:
		data = append(data, paymentKind)
		for _, settlement := range m.Settlements {
			data = binary.BigEndian.AppendUint16(append(data, settlement.Withdrawal[:]...), settlement.Output)
		}
	}
	// Refuse a memo that cannot be decoded, because its sender would lose the payment.
	if _, err := decodeMemo(data[len(tag):]); err != nil {
		return nil, err
	}
	return data, nil
}

// ReadMemo reads the first OP_RETURN of a transaction. The memo is empty if there is none, or it is
// not one push that starts with the tag. It is an error if the tag is right and the rest is not.
func ReadMemo(tx *wire.MsgTx, tag []byte) (Memo, error) {
	first := slices.IndexFunc(tx.TxOut, func(out *wire.TxOut) bool {
		return len(out.PkScript) > 0 && out.PkScript[0] == txscript.OP_RETURN
	})
	if first < 0 {
		return Memo{}, nil
	}
	pushes := txscript.MakeScriptTokenizer(0, tx.TxOut[first].PkScript[1:])
	if !pushes.Next() || !pushes.Done() {
		return Memo{}, nil
	}
	rest, tagged := bytes.CutPrefix(pushes.Data(), tag)
	if !tagged {
		return Memo{}, nil
	}
	return decodeMemo(rest)
}

func decodeMemo(data []byte) (Memo, error) {
	if len(data) == 0 {
		return Memo{}, errors.New("the memo ends after its tag")
	}
	switch kind, body := data[0], data[1:]; kind {
	case lockKind:
		if size := len(body) - bountySize; size != 20 && size != 32 {
			return Memo{}, errors.New("a lock memo needs a bounty and a recipient of 20 or 32 bytes")
		}
		return Memo{Lock: &LockMemo{LockBounty: binary.BigEndian.Uint64(body), Recipient: slices.Clone(body[bountySize:])}}, nil
	case paymentKind:
		if len(body) == 0 || len(body)%settlementSize != 0 || len(body) > MaxSettlementsPerMemo*settlementSize {
			return Memo{}, fmt.Errorf("a payment memo needs 1 to %d pairs of an id and an output index", MaxSettlementsPerMemo)
		}
		var memo Memo
		for pair := range slices.Chunk(body, settlementSize) {
			memo.Settlements = append(memo.Settlements, Settlement{
				Withdrawal: WithdrawalID(pair[:withdrawalIDSize]),
				Output:     binary.BigEndian.Uint16(pair[withdrawalIDSize:]),
			})
		}
		return memo, nil
	case ownKind:
		if len(body) > 0 {
			return Memo{}, errors.New("an own memo ends after its kind")
		}
		return Memo{Own: true}, nil
	default:
		return Memo{}, fmt.Errorf("the memo is of unknown kind %#02x", kind)
	}
}
