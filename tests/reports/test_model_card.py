import json
from dataclasses import replace

from click.testing import CliRunner

import kinerep
from kinerep.cli.main import program
from kinerep.reports.model_card import write_model_card
from support.clinic import clinic, save_dataset


def test_train_writes_a_card_with_the_models_own_figures(tmp_path):
    data = save_dataset(clinic(people=2, sensors=("wrist",)), tmp_path / "data")
    saved, card = tmp_path / "model.kr", tmp_path / "card.html"
    arguments = ["train", data, "-o", saved, "--model", "logistic", "--report", card, "--json"]
    printed = json.loads(CliRunner().invoke(program, list(map(str, arguments))).stdout)
    page = card.read_text(encoding="utf-8")
    assert f"<strong>{printed['accuracy']:.3f}</strong>accuracy" in page
    assert printed["hash"] in page
    for text in ("People", "Sets and counting", "Technique", "no class for rest", "from 2 people"):
        assert text in page

    model = kinerep.load_model(saved)
    write_model_card(replace(model, evaluation={}, labels=("<b>", *model.labels[1:])), card)
    page = card.read_text(encoding="utf-8")
    assert "was not scored" in page
    assert "&lt;b&gt;" in page
    assert "<img" not in page
