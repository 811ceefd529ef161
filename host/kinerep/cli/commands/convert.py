from pathlib import Path
from typing import Any

import click

from kinerep.cli.output import json_option, print_json
from kinerep.cli.reading import reading_options


@click.command()
@click.argument("dataset")
@click.option("-o", "--output", required=True, type=Path, metavar="DIR", help="A new folder.")
@reading_options
@json_option
def command(dataset: str, output: Path, as_json: bool, **reading: Any) -> None:
    """Write a dataset in kinerep's own layout, for the studio to edit.

    DIR gets a CSV file for each recording, in seconds and g, and a labels.csv. DATASET may have a
    label in every row or a folder for each class, or be an Edge Impulse export.
    """
    from kinerep.data.datasets.convert import check_free, save_dataset
    from kinerep.data.datasets.dataset import load_dataset
    from kinerep.data.wording import counted

    check_free(output)
    loaded = load_dataset(dataset, **reading)
    labels = save_dataset(output, loaded)
    files = len({label.file for label in labels})
    if as_json:
        names = {"subjects": list(loaded.subjects), "classes": list(loaded.exercises)}
        print_json({"folder": str(output), "recordings": files, "spans": len(labels), **names})
        return
    click.echo(
        f"Wrote {counted(files, 'recording')} of {counted(len(loaded.subjects), 'subject')} to "
        f"{output}, with {counted(len(labels), 'labelled span')} in labels.csv."
    )
