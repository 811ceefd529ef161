"""How many clicks and keys label a recording and make a personal model.

    python -m bench.studio.clicks DATASET [--recordings N]

Each recording is put alone, with no labels and no model, in an empty folder. A script that knows
the dataset's labels then does what a person would. The page counts every click and key but the
letters of a fault's name; Shift counts as a key.
"""

import argparse
import shutil
from pathlib import Path
from statistics import mean, median

from playwright.sync_api import Page

from bench.studio.browser import studio
from kinerep.data.datasets.labels import read_labels
from kinerep.data.label import CORRECT, Label
from kinerep.model.file import load_model

COUNT = """window.actions = 0;
    addEventListener("pointerdown", () => window.actions++, true);
    addEventListener("keydown", ({key, target}) => {
        if (!(target.matches("input") && key.length == 1)) window.actions++;
    }, true);"""


def selected_set(page: Page) -> tuple[float, float, int]:
    """Its start, end and repetitions, as the list of sets shows them."""
    row = page.locator(".set.current")
    times = (time.split(":") for time in row.locator("small").inner_text().split(" \N{EN DASH} "))
    start, end = (60 * float(minutes) + float(seconds) for minutes, seconds in times)
    return start, end, row.locator(".chip").count()


def review(page: Page, truth: list[Label]) -> None:
    keys, press = {CORRECT: "Enter"}, page.keyboard.press
    while page.locator(".chip.suggested").count():
        start, end, count = selected_set(page)
        if not (true := true_set(truth, start, end)):
            press("Delete")
            continue
        for _ in range((true.reps or 0) - count):
            start, end, _ = selected_set(page)
            press("Shift+A" if start - (true.start or 0) > (true.end or end) - end else "a")
            press("ArrowUp")
        for _ in range(count - (true.reps or 0)):
            for key in ("ArrowDown", "Delete", "ArrowUp"):
                press(key)
        technique = true.technique or CORRECT
        if technique in keys:
            press(keys[technique])
            continue
        keys[technique] = str(len(keys) + 1)
        press("n")
        page.keyboard.type(technique)
        press("Enter")
        page.locator("dialog").wait_for(state="detached")


def true_set(truth: list[Label], start: float, end: float) -> Label | None:
    middle = (start + end) / 2
    return next((row for row in truth if (row.start or 0) <= middle <= (row.end or end)), None)


def right_labels(folder: Path, truth: list[Label]) -> int:
    """Saved repetitions that lie in a true set and have its exercise and technique."""
    return sum(
        (row.exercise, row.technique) == (true.exercise, true.technique or CORRECT)
        for row in read_labels(folder)
        if (true := true_set(truth, row.start or 0, row.end or 0))
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dataset", type=Path)
    parser.add_argument("--recordings", type=int, help="only the first N")
    arguments = parser.parse_args()
    rows = read_labels(arguments.dataset)
    actions, verdicts = [], []
    print("actions  labelled right  verdicts on repetitions kept aside  recording")
    with studio() as (folder, page, address):
        page.add_init_script(COUNT)
        for file in list(dict.fromkeys(row.file for row in rows))[: arguments.recordings]:
            truth = [row for row in rows if row.file == file]
            shutil.rmtree(folder)
            folder.mkdir()
            shutil.copy(arguments.dataset / file, folder)
            page.goto(address)
            page.get_by_text(Path(file).name).click()
            page.locator(".chip.selected").first.wait_for()
            review(page, truth)
            page.keyboard.press("t")
            page.locator("dialog .notice").first.wait_for()
            (model,) = map(load_model, folder.rglob("model.kr"))
            actions.append(page.evaluate("window.actions"))
            verdicts.append(model.evaluation["personal"]["after"]["technique_accuracy"])
            right = f"{right_labels(folder, truth)} of {sum(row.reps or 0 for row in truth)}"
            print(f"{actions[-1]:7}  {right:>14}  {verdicts[-1]:34.0%}  {file}", flush=True)
    print(f"Actions: median {median(actions):g}, most {max(actions)}.")
    print(f"Right verdicts: mean {mean(verdicts):.1%}, least {min(verdicts):.0%}.")


if __name__ == "__main__":
    main()
