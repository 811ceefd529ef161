import re

from hypothesis import example, given
from hypothesis import strategies as st

from kinerep_codegen.c_text import identifiers, string_literal
from support.c_programs import build, output_of


def test_every_character_survives_a_c_compiler_in_a_string_and_in_a_comment():
    texts = ['a"*/b', "??/", "/*", "\\", "é1", "\n#error", "深蹲", "".join(map(chr, range(1, 256)))]
    lines = [f"/* {string_literal(t)} */ fputs({string_literal(t)}, stdout);" for t in texts]
    source = "#include <stdio.h>\nint main(void) {\n" + "\n".join(lines) + "\n}\n"
    assert output_of(build({"main.c": source}, "-trigraphs")).decode() == "".join(texts)


@given(
    st.lists(
        st.text("aZ09_ -*/é深ß", max_size=60) | st.sampled_from(["a", "A", "a 1", "a_2", "1", "深"])
    )
)
@example(["a", "a 2", "A"])
def test_any_names_give_distinct_words_that_c_accepts(names):
    words = identifiers(names)
    assert len(set(words)) == len(names)
    assert all(re.fullmatch("[A-Z0-9_]+", word) for word in words)


def test_words_read_like_their_names():
    assert identifiers(["Push-up", "développé couché"]) == ["PUSH_UP", "DEVELOPPE_COUCHE"]
