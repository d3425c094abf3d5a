//go:build !amd64 || purego

package scrypt

func vectorPaths() []*path { return nil }
