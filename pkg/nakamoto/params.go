package nakamoto

import (
	"math/big"
	"time"

	"github.com/btcsuite/btcd/chaincfg"
	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
)

var networks = []*Network{Dogecoin, DogecoinTestnet, DogecoinRegtest, Bitcoin, BitcoinTestnet, BitcoinRegtest}

var dogecoinFamily = &family{
	coin:         "DOGE",
	spacing:      60,
	period:       240,
	minPayment:   unitsPerCoin / 100,
	maxAmount:    10_000_000_000 * unitsPerCoin,
	maxBlockSize: 1_000_000,
}

var bitcoinFamily = &family{
	coin:         "BTC",
	spacing:      600,
	period:       2016,
	minPayment:   546,
	maxAmount:    21_000_000 * unitsPerCoin,
	maxBlockSize: 4_000_000,
}

// Dogecoin is Dogecoin's main network.
var Dogecoin = &Network{
	name:          "dogecoin",
	family:        dogecoinFamily,
	genesis:       dogecoinGenesis(1386325540, 0x1e0ffff0, 99943),
	knownBlocks:   dogecoinKnownBlocks,
	limit:         allOnes(236),
	limitBits:     0x1e0fffff,
	auxPoWHeight:  371_337,
	minVersions:   []minVersion{{1_034_383, 3}, {3_464_751, 4}},
	earlyMaturity: 30,
	maturity:      240,
	encoding: encoding{
		pubKeyHash: 30, scriptHash: 22, privateKey: 158,
		hdPublic: [4]byte{0x02, 0xfa, 0xca, 0xfd}, hdPrivate: [4]byte{0x02, 0xfa, 0xc3, 0x98},
	},
}

// DogecoinTestnet is Dogecoin's public test network.
var DogecoinTestnet = &Network{
	name:           "dogecoin-testnet",
	family:         dogecoinFamily,
	genesis:        dogecoinGenesis(1391503289, 0x1e0ffff0, 997879),
	knownBlocks:    dogecoinTestnetKnownBlocks,
	limit:          allOnes(236),
	limitBits:      0x1e0fffff,
	lateBlocksEasy: true,
	anyChainID:     true,
	auxPoWHeight:   158_100,
	minVersions:    []minVersion{{708_658, 3}, {1_854_705, 4}},
	earlyMaturity:  30,
	maturity:       240,
	encoding:       dogecoinTestEncoding(113, 241),
}

// DogecoinRegtest is Dogecoin's local test network, where blocks cost no work
// to speak of.
var DogecoinRegtest = &Network{
	name:            "dogecoin-regtest",
	family:          dogecoinFamily,
	genesis:         dogecoinGenesis(1296688602, 0x207fffff, 2),
	limit:           allOnes(255),
	limitBits:       0x207fffff,
	fixedDifficulty: true,
	auxPoWHeight:    20,
	minVersions:     []minVersion{{1251, 3}, {1351, 4}},
	earlyMaturity:   60,
	maturity:        60,
	encoding:        dogecoinTestEncoding(111, 239),
}

// Bitcoin's networks, with btcd's constants.
var (
	// Bitcoin is Bitcoin's main network.
	Bitcoin = bitcoinNetwork("bitcoin", &chaincfg.MainNetParams)
	// BitcoinTestnet is Bitcoin's testnet3.
	BitcoinTestnet = bitcoinNetwork("bitcoin-testnet", &chaincfg.TestNet3Params)
	// BitcoinRegtest is Bitcoin's local test network.
	BitcoinRegtest = bitcoinNetwork("bitcoin-regtest", &chaincfg.RegressionNetParams)
)

func bitcoinNetwork(name string, p *chaincfg.Params) *Network {
	return &Network{
		name:            name,
		family:          bitcoinFamily,
		genesis:         p.GenesisBlock.Header,
		limit:           new(big.Int).Set(p.PowLimit),
		limitBits:       p.PowLimitBits,
		fixedDifficulty: p.PoWNoRetargeting,
		lateBlocksEasy:  p.ReduceMinDifficulty,
		minVersions: []minVersion{
			{uint32(p.BIP0034Height), 2}, {uint32(p.BIP0066Height), 3}, {uint32(p.BIP0065Height), 4},
		},
		earlyMaturity: uint32(p.CoinbaseMaturity),
		maturity:      uint32(p.CoinbaseMaturity),
		encoding: encoding{
			pubKeyHash: p.PubKeyHashAddrID, scriptHash: p.ScriptHashAddrID, privateKey: p.PrivateKeyID,
			hdPublic: p.HDPublicKeyID, hdPrivate: p.HDPrivateKeyID,
			segwitPrefix: p.Bech32HRPSegwit,
		},
	}
}

func dogecoinGenesis(unix int64, bits, nonce uint32) wire.BlockHeader {
	return wire.BlockHeader{
		Version:    1,
		MerkleRoot: mustHash("5b2a3f53f605d62c53e62932dac6925e3d74afa5a4b459745c36d42d0ed26a69"),
		Timestamp:  time.Unix(unix, 0),
		Bits:       bits,
		Nonce:      nonce,
	}
}

func dogecoinTestEncoding(pubKeyHash, privateKey byte) encoding {
	return encoding{
		pubKeyHash: pubKeyHash, scriptHash: 196, privateKey: privateKey,
		hdPublic: [4]byte{0x04, 0x35, 0x87, 0xcf}, hdPrivate: [4]byte{0x04, 0x35, 0x83, 0x94},
	}
}

// allOnes returns 2^bits - 1.
func allOnes(bits uint) *big.Int {
	one := big.NewInt(1)
	return new(big.Int).Sub(new(big.Int).Lsh(one, bits), one)
}

// mustHash decodes a constant, written as block explorers show hashes.
func mustHash(text string) chainhash.Hash {
	hash, err := chainhash.NewHashFromStr(text)
	if err != nil {
		panic(err)
	}
	return *hash
}
