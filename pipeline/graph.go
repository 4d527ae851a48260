// Package pipeline runs a DAG of stages that write files. It knows nothing of
// what they compute.
//
// A [Stage] reads the files of the stages that it needs, and writes its own.
// Its costly work goes through [Map], one point at a time, and each point's
// result is kept in a [Cache]. Files are always assembled afresh from the
// points, in a staging folder, and are published together at the end. So an
// interrupted run loses only the points in progress, and nothing goes stale.
package pipeline

import (
	"context"
	"fmt"
	"time"

	"gonum.org/v1/gonum/graph/encoding/dot"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
)

// A StageName identifies a stage within its graph.
type StageName string

// A Stage is a node of the DAG.
type Stage struct {
	Name StageName
	// Needs lists the stages whose files it reads.
	Needs []StageName
	// Writes lists the slash-separated paths that it creates.
	Writes []string
	// Copies says which of those hold a user's text.
	Copies Copies
	// Points is how many points it maps, and Work a rough time for all of them
	// on one core. They serve only to report progress.
	Points int
	Work   time.Duration

	Run func(context.Context, *Env) error
}

// A Graph is a set of stages with no cycle.
type Graph struct {
	stages []Stage // each after all that it needs
	dag    *simple.DirectedGraph
}

type node struct {
	id   int64
	name StageName
}

func (n node) ID() int64     { return n.id }
func (n node) DOTID() string { return string(n.name) }

// NewGraph checks that the stages form a DAG, and that no two write one file.
func NewGraph(stages ...Stage) (*Graph, error) {
	g := &Graph{dag: simple.NewDirectedGraph()}
	nodes, writers := make(map[StageName]node), make(map[string]StageName)
	for i, s := range stages {
		if _, twice := nodes[s.Name]; twice {
			return nil, fmt.Errorf("pipeline: two stages are named %s", s.Name)
		}
		nodes[s.Name] = node{int64(i), s.Name}
		g.dag.AddNode(nodes[s.Name])
		for _, path := range s.Writes {
			if other, twice := writers[path]; twice {
				return nil, fmt.Errorf("pipeline: both %s and %s write %s", other, s.Name, path)
			}
			writers[path] = s.Name
		}
	}
	for _, s := range stages {
		for _, need := range s.Needs {
			from, ok := nodes[need]
			if !ok || need == s.Name {
				return nil, fmt.Errorf("pipeline: %s needs %s, which is not another stage", s.Name, need)
			}
			g.dag.SetEdge(g.dag.NewEdge(from, nodes[s.Name]))
		}
	}
	order, err := topo.Sort(g.dag)
	if err != nil {
		return nil, fmt.Errorf("pipeline: the stages form a cycle: %w", err)
	}
	// Order by depth, and then as given.
	depth := make(map[StageName]int)
	deepest := 0
	for _, n := range order {
		s := stages[n.ID()]
		for _, need := range s.Needs {
			depth[s.Name] = max(depth[s.Name], depth[need]+1)
		}
		deepest = max(deepest, depth[s.Name])
	}
	for d := range deepest + 1 {
		for _, s := range stages {
			if depth[s.Name] == d {
				g.stages = append(g.stages, s)
			}
		}
	}
	return g, nil
}

// Stages returns the stages, each after all that it needs.
func (g *Graph) Stages() []Stage { return append([]Stage(nil), g.stages...) }

// DOT returns the graph in the language of Graphviz.
func (g *Graph) DOT() ([]byte, error) { return dot.Marshal(g.dag, "stages", "", "  ") }
