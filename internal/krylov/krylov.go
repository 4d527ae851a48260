// Package krylov solves linear systems that are known only by their products.
// gonum's vector kernels are not used: their sums differ between processors.
package krylov

import (
	"context"
	"math"
	"slices"
)

// A Map writes the image of in to out.
type Map func(in, out []float64)

// Identity is the preconditioner of a system that needs none.
func Identity(in, out []float64) { copy(out, in) }

// Neumann is the polynomial preconditioner I + M + … + M^(terms−1) of the system
// whose product is I − M. It takes terms−1 products.
func Neumann(terms int, product Map) Map {
	if terms == 1 {
		return Identity
	}
	var image []float64
	return func(in, out []float64) {
		image = slices.Grow(image[:0], len(in))[:len(in)]
		copy(out, in)
		for range terms - 1 {
			product(out, image)
			for i := range out {
				out[i] += in[i] - image[i]
			}
		}
	}
}

// GMRES holds the storage of that method, for one system after another.
type GMRES struct {
	basis [][]float64
}

// One solve is bounded in products and, for a large system, in stored numbers.
// The caller's next round restarts from its result.
const (
	maxBasis, minBasis = 300, 20
	maxStored          = 1 << 24
)

// A rotation is a Givens rotation.
type rotation struct{ cos, sin float64 }

func (g rotation) apply(x, y float64) (float64, float64) {
	return float64(g.cos*x) + float64(g.sin*y), float64(g.cos*y) - float64(g.sin*x)
}

// Solve returns an x that brings |b − product(x)| down to goal, or as near as
// it gets, and whether that was the goal. It preconditions on the right.
func (s *GMRES) Solve(
	ctx context.Context, b []float64, goal float64, precondition, product Map,
) (x []float64, reached bool) {
	n := len(b)
	products := min(n, maxBasis, max(maxStored/n, minBasis))
	x = make([]float64, n)
	copy(s.vector(0, n), b)
	target := []float64{normalise(s.basis[0])}
	var triangle [][]float64 // by column
	var rotations []rotation
	for j := 0; j < products && math.Abs(target[j]) > goal && ctx.Err() == nil; j++ {
		next := s.vector(j+1, n)
		precondition(s.basis[j], x)
		product(x, next)
		column := make([]float64, j+1)
		for i, v := range s.basis[:j+1] {
			column[i] = dot(v, next)
			AddScaled(next, -column[i], v)
		}
		rest := normalise(next)
		for i, g := range rotations {
			column[i], column[i+1] = g.apply(column[i], column[i+1])
		}
		length := math.Sqrt(float64(column[j]*column[j]) + float64(rest*rest))
		if length == 0 {
			break
		}
		g := rotation{column[j] / length, rest / length}
		column[j] = length
		target = append(target, 0)
		target[j], target[j+1] = g.apply(target[j], 0)
		triangle, rotations = append(triangle, column), append(rotations, g)
	}

	reached = math.Abs(target[len(triangle)]) <= goal || len(triangle) == n
	sum := make([]float64, n)
	for j := len(triangle) - 1; j >= 0; j-- {
		weight := target[j] / triangle[j][j]
		AddScaled(target[:j], -weight, triangle[j])
		AddScaled(sum, weight, s.basis[j])
	}
	precondition(sum, x)
	return x, reached
}

func (s *GMRES) vector(j, n int) []float64 {
	if j == len(s.basis) {
		s.basis = append(s.basis, nil)
	}
	if cap(s.basis[j]) < n {
		s.basis[j] = make([]float64, n)
	}
	s.basis[j] = s.basis[j][:n]
	return s.basis[j]
}

func dot(x, y []float64) float64 {
	sum := 0.0
	for i, v := range x {
		sum += float64(v * y[i])
	}
	return sum
}

// AddScaled adds c·x to y.
func AddScaled(y []float64, c float64, x []float64) {
	for i := range y {
		y[i] += float64(c * x[i])
	}
}

// normalise scales x to length 1, and returns the length that it had. It cuts
// negligible entries to zero before they can become subnormal, and slow.
func normalise(x []float64) float64 {
	const negligible = 1e-100
	length := math.Sqrt(dot(x, x))
	if length == 0 {
		return 0
	}
	for i := range x {
		x[i] /= length
		if math.Abs(x[i]) < negligible {
			x[i] = 0
		}
	}
	return length
}

// Largest returns the greatest magnitude in x, or NaN if there is one.
func Largest(x []float64) float64 {
	most := 0.0
	for _, v := range x {
		most = max(most, math.Abs(v))
	}
	return most
}
