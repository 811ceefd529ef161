from typing import Any

import click

from kinerep.cli.output import json_option, print_json
from kinerep.cli.reading import reading_options


@click.command("evaluate")
@click.argument("model")
@click.argument("dataset")
@click.option("--subjects", metavar="A,B", help="Score only these people.")
@reading_options
@json_option
def command(model: str, dataset: str, subjects: str | None, as_json: bool, **reading: Any) -> None:
    """Score a model on labelled recordings."""
    from kinerep.cli.scores import print_scores
    from kinerep.data.datasets.dataset import load_dataset
    from kinerep.model.file import load_model
    from kinerep.training.scoring.evaluate import evaluate

    loaded = load_model(model)
    people = None if subjects is None else subjects.split(",")
    scores = evaluate(loaded, load_dataset(dataset, **reading).select(people))
    (print_json if as_json else print_scores)(scores)
