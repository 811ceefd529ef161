"""A comparison means something only while the peers' C computes what it claims to."""

import numpy as np
import pytest

from kinerep.training.train import train
from support.signals import small_dataset

pytest.importorskip("seglearn")
from bench.peers import contenders, cost, data, page, usual

pytestmark = pytest.mark.filterwarnings("ignore:`row_stack`")  # In seglearn.

SAMPLES = cost.end_to_end(small_dataset().entries[:1])


def agreement(contender):
    said = contender.measure(SAMPLES, "stm32f405").results
    expected = contender.original(SAMPLES)
    assert len(set(expected)) == 4
    return np.mean(said[said >= 0] == expected)


@pytest.mark.parametrize("kind", ["logistic", "network"])
def test_our_features_in_float_give_our_labels(kind):
    model = train(small_dataset(), model=kind, features="all", count=False, validate=False)
    assert min(map(agreement, contenders.same_features(model))) > 0.97


def test_the_usual_recipe_in_c_gives_the_labels_of_seglearn_and_scikit_learn():
    assert agreement(contenders.usual_recipe(small_dataset(), usual.Forest(5, 6))) > 0.97


def test_a_turned_sensor_moves_by_the_stated_angle_at_most():
    plain, turned = (
        d.entries[0].recording.acceleration[:, 0]
        for d in (small_dataset(), data.turned(small_dataset()))
    )
    cosine = (plain * turned).sum(axis=1) / (plain**2).sum(axis=1)
    assert 18 < np.degrees(np.arccos(cosine.min())) < 20.01


def test_a_section_rewrites_only_its_own_tables(tmp_path):
    path = tmp_path / "page.md"
    path.write_text("<!-- speed -->\nkept\n<!-- end -->\nprose\n<!-- cost -->\nold\n<!-- end -->\n")
    page.rewrite(path, page.Report({"cost": "a table"}))
    assert path.read_text().endswith(
        "kept\n<!-- end -->\nprose\n<!-- cost -->\n\na table\n\n<!-- end -->\n"
    )
