package render

import (
	"slices"

	"github.com/selfish-mining/selfish/stages/render/internal/scene"
)

// A Node is a stage, with the indices of the earlier nodes that it needs.
type Node struct {
	Name  string
	Needs []int
}

// columnsOf puts each node after those that it needs. From the third column on
// it puts them as late as it can, which keeps the way clear for long arrows.
func columnsOf(nodes []Node) []int {
	column := make([]int, len(nodes))
	for i, n := range nodes {
		for _, need := range n.Needs {
			column[i] = max(column[i], column[need]+1)
		}
	}
	latest := slices.Repeat([]int{slices.Max(column)}, len(nodes))
	for i, n := range slices.Backward(nodes) {
		if column[i] >= 2 {
			column[i] = latest[i]
		}
		for _, need := range n.Needs {
			latest[need] = min(latest[need], column[i]-1)
		}
	}
	return column
}

// drawDAG lays the nodes out in columns, from left to right. It leaves out an
// arrow that a longer path implies.
func drawDAG(nodes []Node) []byte {
	const boxWidth, boxHeight, pitch, rowHeight = 62, 16, 84, 24
	column := columnsOf(nodes)
	heights := make([]int, slices.Max(column)+1)
	before := make([][]int, len(nodes)) // what a node needs through other nodes
	for i, n := range nodes {
		for _, need := range n.Needs {
			before[i] = slices.Concat(before[i], before[need], nodes[need].Needs)
		}
		heights[column[i]]++
	}
	rows := slices.Max(heights)
	width := (len(heights)-1)*pitch + boxWidth + 2*margin
	s := scene.Scene{Title: "The stages of the run", Width: width, Height: rows * rowHeight}

	left, placed := make([]scene.Point, len(nodes)), make([]int, len(heights))
	for i, n := range nodes {
		c := column[i]
		y := (2*placed[c] + 1 + rows - heights[c]) * rowHeight / 2
		left[i] = scene.Point{X: float64(margin + c*pitch), Y: float64(y)}
		placed[c]++
		if heights[c] == 1 && c < len(heights)-1 && c > 0 {
			left[i].Y = rowHeight / 2 // above the arrows that pass this column
		}
		for _, need := range n.Needs {
			if slices.Contains(before[i], need) {
				continue
			}
			from, tip := left[need].Add(boxWidth, 0), left[i]
			bend, end := scene.Point{X: tip.X - pitch + boxWidth, Y: from.Y}, tip.Add(-4, 0)
			turn := scene.Curve(12, bend, bend.Add(10, 0), end.Add(-10, 0), end)
			s.Stroke(axisPen, append([]scene.Point{from}, turn...))
			s.Fill(faintInk, []scene.Point{tip, end.Add(0, -2), end.Add(0, 2)})
		}
	}
	for i, n := range nodes {
		box := scene.Box(left[i].Add(0, -boxHeight/2), left[i].Add(boxWidth, boxHeight/2))
		s.Fill(0xe8f1f8, box)
		s.Stroke(scene.Pen{Colour: colours[0], Width: 0.5}, box)
		middle := left[i].Add(boxWidth/2, 3)
		s.Write(scene.Text{Words: n.Name, At: middle, Size: labelSize, Anchor: scene.Middle, Colour: ink})
	}
	return s.SVG()
}
