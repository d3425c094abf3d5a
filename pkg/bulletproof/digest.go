package bulletproof

import "crypto/sha256"

// circuitDigest hashes the columns, constraints and messages, without their
// names, in an encoding in which every list follows its length.
func circuitDigest(c *Circuit) [sha256.Size]byte {
	hash := sha256.New()
	data := appendInts([]byte("wowbridge bulletproof circuit"), len(c.channels), len(c.tables))
	// The encoding takes megabytes, so it is hashed piece by piece.
	flush := func() {
		hash.Write(data)
		data = data[:0]
	}
	for _, channel := range c.channels {
		data = appendInts(data, channel.fields)
	}
	for _, t := range c.tables {
		data = appendInts(data, len(t.columns), len(t.constraints), len(t.interactions))
		for _, column := range t.columns {
			data = appendInts(data, min(column.bit, 0))
		}
		for _, constraint := range t.constraints {
			data = appendTerms(data, constraint.terms)
			flush()
		}
		for _, p := range t.interactions {
			data = appendTerms(appendInts(data, p.channel.index), p.count)
			for _, field := range p.fields {
				data = appendTerms(data, field)
			}
		}
	}
	flush()
	return [sha256.Size]byte(hash.Sum(nil))
}

func appendTerms(data []byte, terms []term) []byte {
	data = appendInts(data, len(terms))
	for _, t := range terms {
		data = appendScalars(appendInts(data, t.a, t.b), t.weight)
	}
	return data
}
