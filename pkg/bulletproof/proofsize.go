package bulletproof

// ProofSize returns the length in bytes of every proof of the statement.
func (s *Statement) ProofSize() (int, error) {
	l, err := s.layout()
	if err != nil {
		return 0, err
	}
	size := headerSize
	for _, e := range newProof(l).elements() {
		size += encodedSize(e)
	}
	return size, nil
}
