// Package seq filters and measures sequences and slices of rows.
package seq

import (
	"iter"
	"slices"
)

// Only keeps the items that pass a test.
func Only[T any](items iter.Seq[T], keep func(T) bool) iter.Seq[T] {
	return func(yield func(T) bool) {
		for item := range items {
			if keep(item) && !yield(item) {
				return
			}
		}
	}
}

// Where keeps the items that pass a test, and every error.
func Where[T any](items iter.Seq2[T, error], keep func(T) bool) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for item, err := range items {
			if (err != nil || keep(item)) && !yield(item, err) {
				return
			}
		}
	}
}

// Join strings together the items that each group gives.
func Join[G, T any](groups []G, items func(G) iter.Seq[T]) iter.Seq[T] {
	return func(yield func(T) bool) {
		for _, g := range groups {
			for item := range items(g) {
				if !yield(item) {
					return
				}
			}
		}
	}
}

// Collect returns the items, or the first error.
func Collect[T any](items iter.Seq2[T, error]) ([]T, error) {
	var all []T
	for item, err := range items {
		if err != nil {
			return nil, err
		}
		all = append(all, item)
	}
	return all, nil
}

// Len returns the number of items.
func Len[T any](items iter.Seq[T]) (n int) {
	for range items {
		n++
	}
	return n
}

// Count returns the number of items that pass a test.
func Count[T any](items []T, test func(T) bool) int { return Len(Only(slices.Values(items), test)) }

// Greatest returns the first item with the greatest measure, and that measure.
func Greatest[T any](items []T, measure func(T) float64) (T, float64) {
	best := items[0]
	for _, item := range items {
		if measure(item) > measure(best) {
			best = item
		}
	}
	return best, measure(best)
}
