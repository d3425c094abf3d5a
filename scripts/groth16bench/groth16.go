//go:build unix

package main

import (
	"crypto/sha256"
	"io"

	"github.com/consensys/gnark-crypto/ecc"
	"github.com/consensys/gnark/backend/groth16"
	"github.com/consensys/gnark/constraint"
	"github.com/consensys/gnark/frontend"
	"github.com/consensys/gnark/frontend/cs/r1cs"
	"github.com/consensys/gnark/logger"
	"github.com/consensys/gnark/std/hash/sha2"
	"github.com/consensys/gnark/std/math/uints"
)

// curve is the one on which gnark proves fastest.
const curve = ecc.BN254

// preimageCircuit uses the SHA-256 of gnark's standard library.
type preimageCircuit struct {
	Message []uints.U8
	Digest  [sha256.Size]uints.U8 `gnark:",public"`
}

func (c *preimageCircuit) Define(api frontend.API) error {
	hash, err := sha2.New(api)
	if err != nil {
		return err
	}
	hash.Write(c.Message)
	for i, b := range hash.Sum() {
		api.AssertIsEqual(b.Val, c.Digest[i].Val)
	}
	return nil
}

type groth struct {
	assignment   preimageCircuit
	constraints  constraint.ConstraintSystem
	provingKey   groth16.ProvingKey
	verifyingKey groth16.VerifyingKey
	proof        groth16.Proof
}

func (g *groth) setUp(message []byte, digest [sha256.Size]byte) (err error) {
	logger.Disable()
	g.assignment.Message = uints.NewU8Array(message)
	copy(g.assignment.Digest[:], uints.NewU8Array(digest[:]))
	blank := &preimageCircuit{Message: make([]uints.U8, len(message))}
	if g.constraints, err = frontend.Compile(curve.ScalarField(), r1cs.NewBuilder, blank); err != nil {
		return err
	}
	g.provingKey, g.verifyingKey, err = groth16.Setup(g.constraints)
	return err
}

func (g *groth) prove() (int, error) {
	witness, err := frontend.NewWitness(&g.assignment, curve.ScalarField())
	if err != nil {
		return 0, err
	}
	if g.proof, err = groth16.Prove(g.constraints, g.provingKey, witness); err != nil {
		return 0, err
	}
	n, err := g.proof.WriteTo(io.Discard)
	return int(n), err
}

func (g *groth) verify() error {
	public, err := frontend.NewWitness(&g.assignment, curve.ScalarField(), frontend.PublicOnly())
	if err != nil {
		return err
	}
	return groth16.Verify(g.proof, g.verifyingKey, public)
}
