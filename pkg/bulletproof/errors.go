package bulletproof

import "errors"

var (
	// ErrMalformed marks bytes that do not encode a proof of the statement's
	// shape. It is found before any heavy work.
	ErrMalformed = errors.New("malformed proof")
	// ErrFalse marks a well-formed proof that does not prove its statement.
	ErrFalse = errors.New("false proof")
	// ErrStatement marks a statement that does not fit its circuit or its
	// witness.
	ErrStatement = errors.New("invalid statement")
	// ErrGenerators marks a valid statement for which too few generators are loaded. It says
	// nothing about the proof: a machine that loaded more may accept it.
	ErrGenerators = errors.New("too few generators")
)
