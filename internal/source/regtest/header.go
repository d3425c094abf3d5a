package regtest

import (
	"encoding/hex"
	"errors"
	"fmt"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// genesisBlock returns the block at height 0, whose coinbase makes no coin.
func genesisBlock() *nakamoto.Block {
	payee, _ := hex.DecodeString("41040184710fa689ad5023690c80f3a49c8f13f8d45b8c857fbcbc8bc4a8e4d3eb4b" +
		"10f4d4604fa08dce601aaf0f470216fe1b51850b4acf21b179c45070ac7b03a9ac")
	coinbase := newCoinbase([]byte("\x04\xff\xff\x00\x1d\x01\x04\x08Nintondo"), wire.NewTxOut(88*wallet.DOGE, payee))
	return &nakamoto.Block{Header: network.GenesisHeader(), Transactions: []*wire.MsgTx{coinbase}}
}

func medianTime(e *blockNode) int64 { return int64(e.state.MedianTime()) }

// headerRejection gives Core's reason for a header that breaks a rule.
func headerRejection(err error, header *nakamoto.Header) error {
	rule, _ := errors.AsType[nakamoto.Rule](err)
	switch rule {
	case nakamoto.RuleVersion:
		return &Rejection{rejectObsolete, fmt.Sprintf("bad-version(0x%08x)", uint32(header.Version%0x100))}
	case nakamoto.RuleDifficulty:
		return invalid("bad-diffbits")
	case nakamoto.RuleMedianTime:
		return invalid("time-too-old")
	case nakamoto.RuleFutureTime:
		return errTimeTooNew
	case nakamoto.RuleLegacyVersion:
		return invalid("late-legacy-block")
	case nakamoto.RuleAuxPoWEarly:
		return invalid("early-auxpow-block")
	case nakamoto.RuleAuxPoWSize:
		return invalid("bad-blk-length")
	default: // Core has one reason for the work, the chain id and all of the AuxPoW
		return invalid("high-hash")
	}
}
