package regtest

// SetFeeEstimate sets the rate that estimatesmartfee advises, in koinu per 1000
// bytes, until the node closes. At zero it has no estimate, like a new node.
func (n *Node) SetFeeEstimate(rate int64) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.estimate = rate
}

func (n *Node) estimateSmartFee(args *arguments) (any, error) {
	const furthestTarget = 25
	args.expect(0, kindNumber)
	blocks := args.integer(0, 0)
	switch {
	case args.err != nil:
		return nil, args.err
	case blocks < 1 || blocks > furthestTarget:
		return object{{"feerate", -1}, {"blocks", blocks}}, nil
	case n.estimate <= 0:
		return object{{"feerate", -1}, {"blocks", furthestTarget}}, nil
	}
	return object{{"feerate", doge(n.estimate)}, {"blocks", max(blocks, 2)}}, nil
}

// getNetworkInfo has the fields of Core's answer that describe its policy.
func (*Node) getNetworkInfo(*arguments) (any, error) {
	return object{
		{"connections", 0},
		{"relayfee", doge(relayFeeRate)},
		{"incrementalfee", doge(incrementalFeeRate)},
		{"softdustlimit", doge(softDust)},
		{"harddustlimit", doge(hardDust)},
		{"warnings", ""},
	}, nil
}

func (*Node) getConnectionCount(*arguments) (any, error) { return 0, nil }

// getMempoolInfo reports no minimum fee, because this mempool is never full.
func (n *Node) getMempoolInfo(*arguments) (any, error) {
	bytes := 0
	for _, p := range n.pool.arrived {
		bytes += p.size
	}
	return object{{"size", len(n.pool.arrived)}, {"bytes", bytes}, {"mempoolminfee", doge(0)}}, nil
}
