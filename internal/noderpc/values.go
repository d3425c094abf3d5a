package noderpc

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math/big"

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

// koinu is one output's value, read from the digits of a JSON number of DOGE.
type koinu int64

func (k *koinu) UnmarshalJSON(text []byte) error {
	amount, err := nakamoto.ParseAmount(string(text))
	if err != nil {
		return err
	}
	if !amount.IsInt64() {
		return fmt.Errorf("%.40s is too much for one output", text)
	}
	*k = koinu(amount.Int64())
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
