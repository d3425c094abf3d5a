package powproof

// These are the parts of a verifier's time, in U, the CPU time of one scrypt hash. BenchmarkRun
// compares their sum with what it measures. Gas is charged by them, so changing one changes
// consensus.
const (
	// Each proof has its elements checked and the circuit's constraints combined,
	// and those are applied to every column.
	costPerProof            = 200
	costPerProofKilocolumns = 3
	// A batch shares one multi-exponentiation over the columns, and one over the lines.
	costPerBatch            = 500
	costPerBatchKilocolumns = 50
)

// RunCost returns an upper estimate of the time that [VerifyRuns] takes for proofs of these
// statements, true or false. The unit is U, the CPU time of one scrypt hash.
//
// It is cheap, and depends only on the networks and the numbers of headers. It
// does not always grow with the latter. An error wraps [bp.ErrStatement].
func RunCost(statements ...RunStatement) (uint64, error) {
	var cost, widest uint64
	for i, s := range statements {
		size, err := s.size()
		if err != nil {
			return 0, nameClaim(i, len(statements), err)
		}
		kilocolumns := uint64(size.Columns+999) / 1000
		cost, widest = cost+costPerProof+costPerProofKilocolumns*kilocolumns, max(widest, kilocolumns)
	}
	return cost + costPerBatch + costPerBatchKilocolumns*widest, nil
}
