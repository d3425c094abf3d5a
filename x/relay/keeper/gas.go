package keeper

import "github.com/wowbridge/wowbridge/pkg/nakamoto"

// Gas for work that touches no store. It is charged before the work. The prices come to at least 30,000 gas for as
// much CPU time as one call of x/crypto/scrypt takes, which BenchmarkGas measures.
const (
	// gasPerScryptStep takes no account of vector instructions, which a validator may lack.
	gasPerScryptStep = 30_000
	gasPerSHA256Step = 2_000
	// gasPerParsedByte pays for decoding, encoding again and hashing twice.
	gasPerParsedByte = 2
	// gasPerParsedProof pays for laying out a statement, to learn its proof's length and cost.
	gasPerParsedProof = 100_000
	// gasPerProofUnit prices the unit of powproof.RunCost, which is one scrypt hash.
	gasPerProofUnit = gasPerScryptStep
)

func gasPerStep(network *nakamoto.Network) uint64 {
	if network.Coin() == nakamoto.Bitcoin.Coin() {
		return gasPerSHA256Step
	}
	return gasPerScryptStep
}
