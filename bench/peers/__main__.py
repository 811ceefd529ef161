"""Measure kinerep beside its peers, print the figures, and write them into the page.

DATA_FOLDER holds datasets, each in a folder of its own. Those of five or more people are used,
as well as the sample; the one named gym also serves for the whole tracker and for timing `train`.
Without it, the figures of what is there are printed and the page is left alone.
"""

import logging
from pathlib import Path

import click

from bench.peers import accuracy, cost, data, frontier, page, speed
from kinerep import progress

SECTIONS = {
    "cost": cost.report,
    "accuracy": accuracy.report,
    "budget": accuracy.budget,
    "plot": frontier.report,
    "features": speed.features,
    "training": speed.training,
    "scaling": speed.scaling,
}


_PAGE = Path(__file__).parents[2] / "docs" / "benchmarks.md"
_ONLY_ON_GYM = ("training", "scaling")


@click.command(help=__doc__)
@click.argument(
    "data_folder", type=click.Path(exists=True, file_okay=False, path_type=Path), required=False
)
@click.option("--only", type=click.Choice(list(SECTIONS)), multiple=True, help="Repeat for more.")
def main(data_folder: Path | None, only: tuple[str, ...]) -> None:
    progress.enabled.set(True)
    logging.getLogger("kinerep").setLevel(logging.ERROR)  # Each fold would repeat each warning.
    datasets = data.datasets(data_folder)
    for name in only or SECTIONS:
        if name in _ONLY_ON_GYM and data.GYM not in datasets:
            click.echo(f"## {name}\n\nSkipped: it needs the dataset {data.GYM}.\n")
            continue
        report = SECTIONS[name](datasets)
        click.echo(f"## {name}\n\n{report}\n")
        if data.GYM in datasets:
            page.rewrite(_PAGE, report)


if __name__ == "__main__":
    main()
