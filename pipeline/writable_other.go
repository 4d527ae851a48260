//go:build !unix

package pipeline

// writable cannot tell here without writing.
func writable(string) error { return nil }
