// Package layout tests the direction of the project's imports.
package layout
