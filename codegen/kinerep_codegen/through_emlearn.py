"""A tree or forest as nested comparisons, written by emlearn."""

import re
from collections.abc import Sequence

import numpy as np

from kinerep_codegen.c_text import byte_array
from kinerep_codegen.classifiers import LEAF, Trees, require


def forest_code(forest: Trees, name: str, features: Sequence[str]) -> tuple[str, str]:
    """Definitions, and the statements that fill ``scores`` from ``features``."""
    with np.errstate():  # Importing emlearn makes numpy raise on every floating-point event.
        from emlearn.trees import generate_c_inlined

    leaves: dict[bytes, int] = {}
    nodes: list[list[int]] = []
    roots = []
    for tree in forest.trees:
        is_split = tree.feature != LEAF
        place = np.cumsum(is_split) - 1 + len(nodes)
        place[~is_split] = [
            -1 - leaves.setdefault(values.astype("u1").tobytes(), len(leaves))
            for values in tree.leaves
        ]
        roots.append(place[0])
        # emlearn writes x < t where the tree means x <= t.
        nodes += [
            [tree.feature[at], tree.threshold[at] + 1, place[at + 1], place[tree.right[at]]]
            for at in np.flatnonzero(is_split)
        ]
    source = generate_c_inlined(
        (nodes, roots, [list(leaf) for leaf in leaves]),
        "forest",
        forest.features,
        forest.classes,
        leaf_bits=8,
        dtype="int16_t",
        include_proba=False,
    )
    # Only the trees are kept: emlearn's own sum is in floating point, and is not static.
    bodies = re.findall(r"forest_tree_\d+\([^)]*\) \{\n(.*?)\n {8}\}\n {8}\n", source, re.DOTALL)
    require(len(bodies) == len(roots), "this version of emlearn writes trees in an unknown way")
    definitions = [
        f"static int32_t {name}_tree_{index}(const int16_t *features)\n"
        f"{{\n{_tidy(body, features)}}}"
        for index, body in enumerate(bodies)
    ]
    definitions.append(byte_array(f"{name}_leaves", b"".join(leaves)))
    definitions.append(
        f"static void {name}_vote(int32_t leaf, int32_t *scores)\n{{\n"
        f"    for (int label = 0; label < {forest.classes}; label++)\n"
        f"        scores[label] += {name}_leaves[leaf * {forest.classes} + label]"
        f"{f' << {forest.shift}' if forest.shift else ''};\n}}"
    )
    statements = [f"scores[{i}] = {bias << forest.shift};" for i, bias in enumerate(forest.bias)]
    statements += [f"{name}_vote({name}_tree_{i}(features), scores);" for i in range(len(roots))]
    return "\n\n".join(definitions), "\n".join(statements)


def _tidy(body: str, features: Sequence[str]) -> str:
    """Indent evenly and name the features."""
    lines, depth = [] if "features" in body else ["    (void)features;\n"], 1
    for line in map(str.strip, body.splitlines()):
        depth -= line.startswith("}")
        named = re.sub(r"\[(\d+)\]", lambda found: f"[{features[int(found[1])]}]", line)
        lines.append("    " * depth + named + "\n")
        depth += line.endswith("{")
    return "".join(lines)
