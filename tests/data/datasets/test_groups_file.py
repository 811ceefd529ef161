import pytest

from kinerep.data.datasets.groups import groups_text, read_groups
from kinerep.errors import KinerepError

EXERCISES = ["Squat", "lunge", "=curl", 'press, "wide"']


def read(tmp_path, content):
    path = tmp_path / "groups.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_groups(path, EXERCISES)


def test_awkward_names_survive_being_written_and_read(tmp_path):
    groups = {"Squat": "legs", "=curl": "=curl+press", 'press, "wide"': "=curl+press"}
    assert "\n=" not in groups_text(groups)
    assert read(tmp_path, groups_text(groups)) == groups


@pytest.mark.parametrize(
    "content",
    [
        "\ufeffExercise;Group\r\nsquat; legs\r\nLUNGE;Legs\r\n;\r\n",
        "group\tnote\texercise\nlegs\tx\tSquat\nlegs\t\tlunge\n\t\t=curl".encode("utf-16"),
        "My groups\nexercise,group\n# a remark\nSquat,legs\nlunge,legs\nlunge,legs",
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, content):
    assert read(tmp_path, content) == {"Squat": "legs", "lunge": "legs"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no header"),
        ("exercise,group\n", "no exercise in a group"),
        ("exercise,group\nsqaut,legs", "line 2: the dataset has no exercise 'sqaut'"),
        ("exercise,group\nlunge,a\nlunge,b", "line 3: 'lunge' is already in 'a'"),
        ("exercise,group\nlunge,a,b", "more cells"),
        ("exercise,group\nother,a", "cannot be put"),
    ],
)
def test_a_mistake_is_named(tmp_path, content, cause):
    with pytest.raises(KinerepError, match=cause):
        read(tmp_path, content)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(KinerepError, match=r"absent\.csv"):
        read_groups(tmp_path / "absent.csv", EXERCISES)
