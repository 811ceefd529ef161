from typing import Any

import click

from kinerep.cli.output import json_option, print_json
from kinerep.cli.reading import reading_options


@click.command("personalize")
@click.argument("model")
@click.argument("dataset")
@click.option("-o", "--output", required=True, metavar="MODEL", help="The model file to write.")
@click.option("--subjects", metavar="NAME", help="The person, if the dataset has several.")
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True)
@click.option("--validate/--no-validate", default=True, help="Score before and after, or not.")
@reading_options
@json_option
def command(model: str, dataset: str, output: str, as_json: bool, **options: Any) -> None:
    """Adapt a model to one person's labelled repetitions, new exercises and faults included."""
    from kinerep.atomic import check_writable
    from kinerep.cli.workout import print_personal_scores
    from kinerep.data.datasets.dataset import load_dataset
    from kinerep.model.file import load_model
    from kinerep.training.personal.personalize import personalize

    check_writable(output)
    base = load_model(model)
    reading = {name: options.pop(name) for name in ("rate", "units", "columns", "offset")}
    personal = personalize(base, load_dataset(dataset, **reading), **options)
    personal.save(output)
    scores = personal.evaluation.get("personal", {"before": None, "after": None})
    subject = personal.settings["personal"]["subject"]
    new = {
        "new_labels": [name for name in personal.labels if name not in base.labels],
        "new_techniques": [name for name in personal.techniques if name not in base.techniques],
    }
    if as_json:
        print_json({"model": output, "subject": subject, **new, **scores})
        return
    if scores["after"]:
        print_personal_scores(**scores)
    learned = ", ".join(name for names in new.values() for name in names)
    click.echo(f"Wrote {output}, for {subject}." + (f" New: {learned}." if learned else ""))
