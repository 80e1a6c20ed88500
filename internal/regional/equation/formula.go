package equation

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/parser"
)

// Formula is arithmetic on named variables, as reports print it: 0.0254*DRNAREA^0.796*10^(-0.0106*WETLAND).
type Formula = string

const longestFormula = 2000

var functions = map[string]func(float64) float64{
	"log10": math.Log10, "ln": math.Log, "exp": math.Exp, "sqrt": math.Sqrt,
}

// arithmetic refuses every other part of the expression language, so that a file can only compute a number.
type arithmetic struct {
	names []string
	fault error
}

// Visit implements ast.Visitor. Whole numbers become reals, which cannot wrap around.
func (a *arithmetic) Visit(node *ast.Node) {
	allowed := false
	switch n := (*node).(type) {
	case *ast.IntegerNode:
		ast.Patch(node, &ast.FloatNode{Value: float64(n.Value)})
		allowed = true
	case *ast.FloatNode, *ast.ConditionalNode:
		allowed = true
	case *ast.IdentifierNode:
		if allowed = !strings.HasPrefix(n.Value, "$"); functions[n.Value] == nil {
			a.names = append(a.names, n.Value)
		}
	case *ast.UnaryNode:
		allowed = n.Operator == "-" || n.Operator == "+"
	case *ast.BinaryNode:
		allowed = slices.Contains([]string{"+", "-", "*", "/", "^", "**", "<", "<=", ">", ">="}, n.Operator)
	case *ast.BuiltinNode:
		allowed = slices.Contains([]string{"min", "max", "abs"}, n.Name)
	case *ast.CallNode:
		allowed = functions[n.Callee.String()] != nil
	}
	if !allowed && a.fault == nil {
		a.fault = fmt.Errorf("%.60s is not arithmetic: a formula has numbers, variables, + - * / ^, "+
			"log10, ln, exp, sqrt, min, max, abs, and choices such as A < 3 ? x : y", (*node).String())
	}
}

// firstLine drops the excerpt that the library draws under its message.
func firstLine(err error) error {
	line, _, _ := strings.Cut(err.Error(), "\n")
	return errors.New(line)
}

// variablesOf checks a formula, and returns the names in it.
func variablesOf(formula Formula) ([]string, error) {
	if len(formula) > longestFormula {
		return nil, fmt.Errorf("a formula may have at most %d characters", longestFormula)
	}
	tree, err := parser.Parse(formula)
	if err != nil {
		return nil, firstLine(err)
	}
	var check arithmetic
	ast.Walk(&tree.Node, &check)
	return check.names, check.fault
}

func evaluate(formula Formula, values map[string]float64) (float64, error) {
	if _, err := variablesOf(formula); err != nil {
		return 0, err
	}
	names := map[string]any{}
	for name, value := range maps.All(values) {
		names[name] = value
	}
	for name, function := range functions {
		names[name] = function
	}
	program, err := expr.Compile(formula, expr.Env(names), expr.Patch(new(arithmetic)), expr.AsFloat64())
	if err != nil {
		return 0, firstLine(err)
	}
	result, err := expr.Run(program, names)
	if err != nil {
		return 0, firstLine(err)
	}
	value, _ := result.(float64)
	return value, nil
}
