// Package addressspace keeps Starlark from taking 4 GiB of a limited address space (ulimit -v).
//
// As its package is initialised, Starlark maps that many addresses to stand for small integers. If it
// cannot, it logs a warning and allocates its integers, which is slower and gives the same results.
// Where there is a limit, this package makes that mapping fail, and drops the warning.
//
// It must therefore be initialised first. Go takes the packages whose imports are ready in the order
// of their paths, and this one sorts before go.starlark.net. It may import only what Starlark does.
package addressspace

var restore = func() {}

// Restore puts the limit and the log back as they were. It is the first thing that main calls.
func Restore() { restore() }
