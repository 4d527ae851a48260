package rulefile

import (
	"slices"
	"strconv"

	"go.starlark.net/syntax"
)

// The interpreter has no hook on its operators. So the syntax tree is rewritten: a value x whose size matters
// becomes gate[x], which charges for it.

// A gateName is one that no rule can write.
type gateName string

const (
	sizeGate    gateName = "(size"    // for *x and **x in a call
	searchGate  gateName = "(search"  // for the right of "in"
	indexGate   gateName = "(index"   // for what is indexed
	sliceGate   gateName = "(slice"   // for what is sliced
	methodGate  gateName = "(method"  // for that of which a method is taken
	keyGate     gateName = "(key"     // for a key between braces
	pairsGate   gateName = "(pairs"   // makes a dict of a list of pairs
	upfrontGate gateName = "(upfront" // charges the overhead that it is given, and is False
)

// free names a gate whose own instructions are not counted as steps.
func (g gateName) free() gateName { return g + ")" }

// operatorGate is for the right of an operator. It does the operation too, so x op y becomes x ^ gate[y].
func operatorGate(op syntax.Token) gateName { return gateName("(" + op.String()) }

var gatedOperators = []syntax.Token{
	syntax.PLUS, syntax.MINUS, syntax.STAR, syntax.SLASH, syntax.PERCENT,
	syntax.AMP, syntax.PIPE, syntax.CIRCUMFLEX, syntax.LTLT, syntax.PLUS_EQ, syntax.PIPE_EQ,
	syntax.EQL, syntax.NEQ, syntax.LT, syntax.LE, syntax.GT, syntax.GE,
}

// tableOverhead is the memory of an empty dict.
const tableOverhead = 520 / bytesPerOverhead

// instrument rewrites a tree. If it is to be traced, all arithmetic goes through gates.
func instrument(tree *syntax.File, traced bool) {
	r := rewriter{traced: traced, frames: []*frame{newFrame()}}
	// Rewriting on the way out of a node keeps the walk off the new ones.
	var path []syntax.Node
	syntax.Walk(tree, func(n syntax.Node) bool {
		if n != nil {
			path = append(path, n)
			r.enter(n)
			return true
		}
		r.leave(path[len(path)-1])
		path = path[:len(path)-1]
		return true
	})
}

type rewriter struct {
	traced bool
	frames []*frame // of the functions around the node
}

// A frame estimates the slots that the interpreter makes for each call of a function, whichever lines then run.
type frame struct {
	names  map[string]bool
	widest int // list of expressions
}

func newFrame() *frame { return &frame{names: make(map[string]bool)} }

func (r *rewriter) enter(n syntax.Node) {
	switch f := r.frames[len(r.frames)-1]; n := n.(type) {
	case *syntax.DefStmt, *syntax.LambdaExpr:
		r.frames = append(r.frames, newFrame())
	case *syntax.Ident:
		f.names[n.Name] = true
	case *syntax.ListExpr:
		f.widest = max(f.widest, len(n.List))
	case *syntax.TupleExpr:
		f.widest = max(f.widest, len(n.List))
	}
}

// popFrame returns the overhead of a call of the function that ends, or 0 if it is slight.
func (r *rewriter) popFrame(parameters []syntax.Expr) (overhead int) {
	const fewSlots = 256
	f := r.frames[len(r.frames)-1]
	r.frames = r.frames[:len(r.frames)-1]
	if slots := len(f.names) + f.widest; slots > fewSlots {
		overhead = slots * bytesPerStep / bytesPerOverhead
	}
	for _, parameter := range parameters {
		if spread, ok := parameter.(*syntax.UnaryExpr); ok && spread.Op == syntax.STARSTAR {
			overhead += tableOverhead
		}
	}
	return overhead
}

func (r *rewriter) leave(n syntax.Node) {
	for _, e := range operandsOf(n) {
		*e = chargedTable(*e)
	}
	switch n := n.(type) {
	case *syntax.DefStmt:
		if overhead := r.popFrame(n.Params); overhead > 0 {
			first := &syntax.ExprStmt{X: through(upfrontGate, whole(overhead, n.Def), n.Def)}
			n.Body = slices.Insert(n.Body, 0, syntax.Stmt(first))
		}
	case *syntax.LambdaExpr:
		if overhead := r.popFrame(n.Params); overhead > 0 {
			n.Body = upfront(overhead, n.Body, n.Lambda)
		}
	case *syntax.WhileStmt:
		// A constant has no position, so "while True" would be blamed on the line before. Any harmless gate has one.
		if _, isName := n.Cond.(*syntax.Ident); isName || literalOf(n.Cond) != syntax.ILLEGAL {
			n.Cond = through(indexGate.free(), n.Cond, n.While)
		}
	case *syntax.BinaryExpr:
		if n.Op == syntax.IN || n.Op == syntax.NOT_IN {
			n.Y = through(searchGate, n.Y, n.OpPos)
		} else if gate := r.gateOf(n.Op, n.Y); gate != "" {
			n.Op, n.Y = syntax.CIRCUMFLEX, through(gate, n.Y, n.OpPos)
		}
	case *syntax.AssignStmt:
		op := n.Op
		if op != syntax.EQ && op != syntax.PLUS_EQ && op != syntax.PIPE_EQ { // the last two may work in place
			op += syntax.PLUS - syntax.PLUS_EQ
		}
		if gate := r.gateOf(op, n.RHS); gate != "" {
			n.Op, n.RHS = syntax.CIRCUMFLEX_EQ, through(gate, n.RHS, n.OpPos)
		}
	case *syntax.IndexExpr:
		if literalOf(n.Y) == syntax.ILLEGAL {
			n.X = through(indexGate.free(), n.X, n.Lbrack)
		}
	case *syntax.SliceExpr:
		n.X = through(sliceGate, n.X, n.Lbrack)
	case *syntax.DotExpr:
		if isMethod(n.Name.Name) {
			n.X = through(methodGate.free(), n.X, n.Dot)
		}
	case *syntax.CallExpr:
		for _, arg := range n.Args {
			if spread, ok := arg.(*syntax.UnaryExpr); ok && (spread.Op == syntax.STAR || spread.Op == syntax.STARSTAR) {
				spread.X = through(sizeGate, spread.X, spread.OpPos)
			}
		}
	}
}

// gateOf returns the gate for an operator, or "" if it needs none.
func (r *rewriter) gateOf(op syntax.Token, right syntax.Expr) gateName {
	literal := literalOf(right)
	isLiteral, isNumber := literal != syntax.ILLEGAL, literal == syntax.INT || literal == syntax.FLOAT
	gate := operatorGate(op)
	switch op {
	case syntax.STAR, syntax.PLUS_EQ, syntax.PIPE_EQ:
		return gate
	case syntax.PLUS, syntax.MINUS, syntax.PIPE, syntax.AMP, syntax.CIRCUMFLEX:
		if !isNumber {
			return gate
		}
		if r.traced {
			return gate.free()
		}
	case syntax.SLASH:
		if r.traced {
			return gate.free()
		}
	case syntax.LTLT:
		return gate.free()
	case syntax.PERCENT, syntax.EQL, syntax.NEQ, syntax.LT, syntax.LE, syntax.GT, syntax.GE:
		if !isLiteral {
			return gate
		}
		if op == syntax.PERCENT || isNumber && (op == syntax.EQL || op == syntax.NEQ) {
			return gate.free() // the left may be a long format, or a boolean
		}
	}
	return ""
}

// chargedTable returns e, with gates if it makes a dict.
func chargedTable(e syntax.Expr) syntax.Expr {
	switch table := e.(type) {
	case *syntax.DictExpr:
		floats := 0
		for _, item := range table.List {
			switch entry := item.(*syntax.DictEntry); literalOf(entry.Key) {
			case syntax.FLOAT:
				floats++
			case syntax.ILLEGAL:
				entry.Key = through(keyGate.free(), entry.Key, entry.Colon)
			}
		}
		return upfront(tableOverhead+product(floats, floats)/2, table, table.Lbrace)
	case *syntax.Comprehension:
		if entry, ok := table.Body.(*syntax.DictEntry); ok {
			table.Curly, table.Body = false, &syntax.TupleExpr{List: []syntax.Expr{entry.Key, entry.Value}}
			return through(pairsGate.free(), table, table.Lbrack)
		}
	}
	return e
}

// operandsOf returns the places of a node that hold an expression to evaluate, or nil.
func operandsOf(n syntax.Node) []*syntax.Expr {
	each := func(list []syntax.Expr) (places []*syntax.Expr) {
		for i := range list {
			places = append(places, &list[i])
		}
		return places
	}
	switch n := n.(type) {
	case *syntax.AssignStmt:
		return []*syntax.Expr{&n.RHS}
	case *syntax.ExprStmt:
		return []*syntax.Expr{&n.X}
	case *syntax.ReturnStmt:
		return []*syntax.Expr{&n.Result}
	case *syntax.IfStmt:
		return []*syntax.Expr{&n.Cond}
	case *syntax.WhileStmt:
		return []*syntax.Expr{&n.Cond}
	case *syntax.ForStmt:
		return []*syntax.Expr{&n.X}
	case *syntax.ForClause:
		return []*syntax.Expr{&n.X}
	case *syntax.IfClause:
		return []*syntax.Expr{&n.Cond}
	case *syntax.Comprehension:
		return []*syntax.Expr{&n.Body}
	case *syntax.LambdaExpr:
		return []*syntax.Expr{&n.Body}
	case *syntax.ParenExpr:
		return []*syntax.Expr{&n.X}
	case *syntax.UnaryExpr:
		return []*syntax.Expr{&n.X}
	case *syntax.DotExpr:
		return []*syntax.Expr{&n.X}
	case *syntax.BinaryExpr:
		return []*syntax.Expr{&n.X, &n.Y}
	case *syntax.IndexExpr:
		return []*syntax.Expr{&n.X, &n.Y}
	case *syntax.DictEntry:
		return []*syntax.Expr{&n.Key, &n.Value}
	case *syntax.CondExpr:
		return []*syntax.Expr{&n.Cond, &n.True, &n.False}
	case *syntax.ListExpr:
		return each(n.List)
	case *syntax.TupleExpr:
		return each(n.List)
	case *syntax.CallExpr:
		return each(n.Args)
	}
	return nil
}

// literalOf returns the kind of a literal, and ILLEGAL for any other expression.
func literalOf(e syntax.Expr) syntax.Token {
	if literal, ok := e.(*syntax.Literal); ok {
		return literal.Token
	}
	return syntax.ILLEGAL
}

func through(gate gateName, e syntax.Expr, at syntax.Position) syntax.Expr {
	return &syntax.IndexExpr{X: &syntax.Ident{NamePos: at, Name: string(gate)}, Lbrack: at, Y: e, Rbrack: at}
}

// upfront returns e, with a charge before it.
func upfront(overhead int, e syntax.Expr, at syntax.Position) syntax.Expr {
	return &syntax.BinaryExpr{X: through(upfrontGate, whole(overhead, at), at), OpPos: at, Op: syntax.OR, Y: e}
}

func whole(n int, at syntax.Position) syntax.Expr {
	return &syntax.Literal{Token: syntax.INT, TokenPos: at, Raw: strconv.Itoa(n), Value: int64(n)}
}
