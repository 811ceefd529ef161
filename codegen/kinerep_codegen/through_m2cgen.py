"""Logistic regression and boosted trees as int32 statements, written by m2cgen."""

import textwrap
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
from m2cgen import ast
from m2cgen.interpreters.c.code_generator import CCodeGenerator
from m2cgen.interpreters.c.interpreter import CInterpreter

from kinerep_codegen.classifiers import LEAF, Layer, Tree, Trees


class _IntegerGenerator(CCodeGenerator):
    def __init__(self, features: Sequence[str], cast: str) -> None:
        super().__init__(indent=4)
        self.features, self.cast = features, cast

    def array_index_access(self, array_name: str, index: int) -> str:
        return f"{self.cast}features[{self.features[index]}]"


class _IntegerInterpreter(CInterpreter):
    """Writes one statement for each score, where m2cgen would build an array of doubles."""

    def __init__(self, features: Sequence[str], cast: str = "") -> None:
        super().__init__()
        self._cg = _IntegerGenerator(features, cast)

    def assign(self, target: str, expression: Any, shift: int) -> None:
        line = f"{target} = ({self._do_interpret(expression)}) >> {shift};"
        glued = line.replace(" * ", "\0*\0").replace("+ -", "-\0").replace("+ ", "+\0")
        lines = textwrap.fill(glued, 96, subsequent_indent="    ", break_long_words=False)
        self._cg.add_code_lines(lines.replace("\0", " "))

    def add(self, target: str, expression: Any) -> None:
        if isinstance(expression, ast.IfExpr):
            self._do_interpret(expression, if_var_name="leaf")
        else:
            self.line(f"leaf = {self._do_interpret(expression)};")
        self.line(f"{target} += leaf;")

    def line(self, text: str) -> None:
        self._cg.add_code_line(text)

    def statements(self) -> str:
        return self._cg.finalize_and_get_generated_code().rstrip()


def linear_code(layer: Layer, features: Sequence[str], classes: Sequence[str]) -> str:
    writer = _IntegerInterpreter(features, cast="(int32_t)")  # An int may have only 16 bits.
    for name, weights, bias in zip(classes, layer.weights, layer.bias, strict=True):
        terms = [
            ast.BinNumExpr(_number(weights[index]), ast.FeatureRef(index), ast.BinNumOpType.MUL)
            for index in np.flatnonzero(weights)
        ]
        writer.assign(f"scores[{name}]", _sum([_number(bias), *terms]), layer.shift)
    return writer.statements()


def boosted_code(boosted: Trees, features: Sequence[str], classes: Sequence[str]) -> str:
    writer = _IntegerInterpreter(features)
    writer.line("int32_t leaf = 0;")
    writer.line("(void)leaf;")
    for label, name in enumerate(classes):
        writer.line(f"scores[{name}] = {boosted.bias[label] << boosted.shift};")
        for tree in boosted.trees:
            if tree.leaves[:, label].any():
                writer.add(f"scores[{name}]", _branch(tree, 0, label, boosted.shift))
    return writer.statements()


def _number(value: int) -> Any:
    return ast.NumVal(value, dtype=int)


def _sum(terms: Sequence[Any]) -> Any:
    """In runs of sixteen, because m2cgen recurses once for each term."""
    if len(terms) > 16:
        terms = [_sum(terms[first : first + 16]) for first in range(0, len(terms), 16)]
    return reduce(lambda a, b: ast.BinNumExpr(a, b, ast.BinNumOpType.ADD), terms)


def _branch(tree: Tree, node: int, label: int, shift: int) -> Any:
    if tree.feature[node] == LEAF:
        return _number(tree.leaves[tree.leaf_number[node], label] << shift)
    feature, threshold = ast.FeatureRef(tree.feature[node]), _number(tree.threshold[node])
    return ast.IfExpr(
        ast.CompExpr(feature, threshold, ast.CompOpType.LTE),
        _branch(tree, node + 1, label, shift),
        _branch(tree, tree.right[node], label, shift),
    )
