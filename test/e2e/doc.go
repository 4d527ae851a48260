// Package e2e tests the real binary as its users run it. The tests behind the
// build tag "external" need more than Go, and have make targets of their own.
package e2e
