package rpc

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math/big"
	"regexp"

	"github.com/btcsuite/btcd/btcutil"
	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// hexBytes is a JSON string of hexadecimal digits.
type hexBytes []byte

func (b *hexBytes) UnmarshalText(text []byte) (err error) {
	*b, err = hex.AppendDecode(nil, text)
	return err
}

// hexHash is a hash in display order. Unlike chainhash.Hash it must be whole.
type hexHash chainhash.Hash

func (h *hexHash) UnmarshalText(text []byte) error {
	if len(text) != chainhash.MaxHashStringSize {
		return fmt.Errorf("a hash has %d digits, not %d", chainhash.MaxHashStringSize, len(text))
	}
	return chainhash.Decode((*chainhash.Hash)(h), string(text))
}

func plainHashes(hashes []hexHash, err error) ([]chainhash.Hash, error) {
	if err != nil {
		return nil, err
	}
	plain := make([]chainhash.Hash, len(hashes))
	for i, hash := range hashes {
		plain[i] = chainhash.Hash(hash)
	}
	return plain, nil
}

// coinNumber is a JSON number, with bounds that keep the arithmetic small.
var coinNumber = regexp.MustCompile(`^-?\d{1,30}(\.\d{1,30})?([eE][+-]?\d{1,2})?$`)

// baseUnits converts the digits of a JSON number of coins, exactly. btcd writes
// small amounts with an exponent.
func baseUnits(text []byte) (*big.Rat, error) {
	if !coinNumber.Match(text) {
		return nil, fmt.Errorf("%.40q is not an amount", text)
	}
	coins, _ := new(big.Rat).SetString(string(text)) // the pattern admits only what parses
	return coins.Mul(coins, big.NewRat(btcutil.SatoshiPerBitcoin, 1)), nil
}

// outputValue is one output's value in base units.
type outputValue int64

func (v *outputValue) UnmarshalJSON(text []byte) error {
	units, err := baseUnits(text)
	if err != nil {
		return err
	}
	if !units.IsInt() || units.Sign() < 0 || !units.Num().IsInt64() {
		return fmt.Errorf("%.40s is not the value of an output", text)
	}
	*v = outputValue(units.Num().Int64())
	return nil
}

func amountArgument(value int64) json.Number {
	return json.Number(nakamoto.FormatAmount(big.NewInt(value)))
}

func transactionArgument(tx *wire.MsgTx) string {
	var raw bytes.Buffer
	_ = tx.Serialize(&raw) // a Buffer never fails
	return hex.EncodeToString(raw.Bytes())
}
