from typing import Any

import click

from kinerep.cli.output import json_option, print_json
from kinerep.cli.targets import form_option


@click.command("export")
@click.argument("model")
@click.option("-o", "--output", required=True, metavar="DIR", help="The folder to write.")
@click.option(
    "--format",
    type=click.Choice(["c", "arduino", "zephyr", "micropython"]),
    default="c",
    show_default=True,
)
@form_option
@click.option("--name", default="exercises", show_default=True, help="The prefix of its C names.")
@click.option(
    "--input-rate",
    type=float,
    metavar="HZ",
    help="The rate at which the device samples.  [default: the training data's]",
)
@json_option
def command(model: str, output: str, as_json: bool, **options: Any) -> None:
    """Write a model and the library as source for a firmware project."""
    from kinerep.export.folder import usual_rate
    from kinerep.model.file import load_model

    loaded = load_model(model)
    loaded.export(output, **options)
    rate, form = options["input_rate"] or usual_rate(loaded), loaded.resolve_form(options["form"])
    if as_json:
        print_json({**options, "folder": output, "form": form, "input_rate": rate})
    else:
        click.echo(f"Wrote {output}: {options['name']}, {form} form, for samples at {rate:g} Hz.")
        if options["input_rate"] is None:
            click.echo("If the device samples at another rate, say so with --input-rate.")
