package main

import (
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages"
	"github.com/selfish-mining/selfish/stages/render"
)

// pointFields tells a row of a protocol from the others of its command.
func pointFields(c manifests.Cases, p stages.AttackPoint) []field {
	return append(alphaField(p.Alpha), caseFields(c, p.Variant, p.Goal)...)
}

func alphaField(alpha float64) []field { return show(stages.AttackPoint{Alpha: alpha}, "alpha") }

// caseFields has the parameters that the user gave, and the options that take a list.
func caseFields(c manifests.Cases, v stages.Variant, g stages.Goal) (fields []field) {
	settings := v.Settings()
	for _, s := range c.Settings {
		fields = append(fields, field{s.Name, render.Text(settings[s.Name].String())})
	}
	columns := g.Columns()
	for i, cell := range g.Cells() {
		if cell.Number != "" {
			fields = append(fields, field{columns[i].Key, cell})
		}
	}
	return fields
}

// defaultsOf names the parameters that the user left alone, if there are any.
func defaultsOf(c manifests.Cases) string {
	var left []string
	for _, p := range c.Protocol.Model.Parameters {
		if !slices.ContainsFunc(c.Settings, func(s manifests.Setting) bool { return s.Name == p.Name }) {
			left = append(left, p.Name+" = "+oneLine(p.Default.String()))
		}
	}
	if len(left) == 0 {
		return ""
	}
	return "By default, " + strings.Join(left, ", ") + "."
}

// onlyPoint refuses lists, for a thing that belongs to one point.
func onlyPoint(b manifests.Attack, thing string) (protocol.Point, error) {
	points := slices.Collect(b.Points())
	if len(points) != 1 || len(b.Alpha) != 1 {
		return protocol.Point{}, misuse(
			"%s is for one point: give one value each for --alpha and every other parameter", thing)
	}
	points[0].Alpha = b.Alpha[0]
	return points[0], nil
}
