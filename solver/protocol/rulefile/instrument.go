package rulefile

import (
	"go.starlark.net/syntax"
)

// The interpreter has no hook on its operators. So the syntax tree is rewritten:
// a value x whose size matters becomes gate[x], which charges for it. A gate's
// name is one that no rule can write.
const (
	sizeGate    = "size gate"    // charges for x
	deepGate    = "deep gate"    // and for what it holds
	searchGate  = "search gate"  // unless it is looked up by a hash
	operandGate = "operand gate" // for the right of an operator, which may copy its left too
	factorGate  = "factor gate"  // likewise, where a small number can make a large value
	extendGate  = "extend gate"  // likewise, for +=
	shiftGate   = "shift gate"   // for the left of <<
	sliceGate   = "slice gate"
	methodGate  = "method gate"
)

func instrument(tree *syntax.File) {
	// Rewriting on the way out of a node keeps the walk off the new ones.
	var path []syntax.Node
	syntax.Walk(tree, func(n syntax.Node) bool {
		if n != nil {
			path = append(path, n)
			return true
		}
		rewrite(path[len(path)-1])
		path = path[:len(path)-1]
		return true
	})
}

// chargeTable charges for a dict that is about to be kept. Even an empty one is large.
func chargeTable(e *syntax.Expr) {
	switch table := (*e).(type) {
	case *syntax.DictExpr:
		*e = through(sizeGate, table, table.Lbrace)
	case *syntax.Comprehension:
		if table.Curly {
			*e = through(sizeGate, table, table.Lbrack)
		}
	}
}

func rewrite(n syntax.Node) {
	switch n := n.(type) {
	case *syntax.BinaryExpr:
		if n.Y = throughOperator(n.Op, n.Y, n.OpPos); n.Op == syntax.LTLT {
			n.X = through(shiftGate, n.X, n.OpPos)
		}
	case *syntax.AssignStmt:
		switch n.Op {
		case syntax.EQ:
			chargeTable(&n.RHS)
		case syntax.PLUS_EQ:
			n.RHS = through(extendGate, n.RHS, n.OpPos)
		case syntax.PIPE_EQ: // changes a dict in place
			n.RHS = through(sizeGate, n.RHS, n.OpPos)
		case syntax.LTLT_EQ:
			if name, ok := n.LHS.(*syntax.Ident); ok {
				n.Op, n.RHS = syntax.EQ, &syntax.BinaryExpr{X: through(shiftGate, new(*name), n.OpPos), OpPos: n.OpPos, Op: syntax.LTLT, Y: n.RHS}
			}
		default:
			n.RHS = throughOperator(n.Op-syntax.PLUS_EQ+syntax.PLUS, n.RHS, n.OpPos)
		}
	case *syntax.Comprehension:
		chargeTable(&n.Body)
	case *syntax.DictEntry:
		chargeTable(&n.Value)
	case *syntax.SliceExpr:
		n.X = through(sliceGate, n.X, n.Lbrack)
	case *syntax.CallExpr:
		if _, isMethod := n.Fn.(*syntax.DotExpr); isMethod {
			n.Fn = through(methodGate, n.Fn, n.Lparen)
		}
		for i, arg := range n.Args {
			chargeTable(&n.Args[i])
			if spread, ok := arg.(*syntax.UnaryExpr); ok && (spread.Op == syntax.STAR || spread.Op == syntax.STARSTAR) {
				spread.X = through(sizeGate, spread.X, spread.OpPos)
			}
		}
	}
}

func throughOperator(op syntax.Token, right syntax.Expr, at syntax.Position) syntax.Expr {
	_, isLiteral := right.(*syntax.Literal)
	switch op {
	case syntax.STAR:
		return through(factorGate, right, at)
	case syntax.PLUS, syntax.MINUS, syntax.PIPE, syntax.AMP, syntax.CIRCUMFLEX:
		if !isNumber(right) {
			return through(operandGate, right, at)
		}
	case syntax.IN, syntax.NOT_IN:
		return through(searchGate, right, at)
	case syntax.PERCENT, syntax.EQL, syntax.NEQ, syntax.LT, syntax.LE, syntax.GT, syntax.GE:
		if !isLiteral {
			return through(deepGate, right, at)
		}
	}
	return right
}

func isNumber(e syntax.Expr) bool {
	literal, ok := e.(*syntax.Literal)
	return ok && (literal.Token == syntax.INT || literal.Token == syntax.FLOAT)
}

func through(gate string, e syntax.Expr, at syntax.Position) syntax.Expr {
	return &syntax.IndexExpr{X: &syntax.Ident{NamePos: at, Name: gate}, Lbrack: at, Y: e, Rbrack: at}
}
