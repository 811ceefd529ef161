"""`train --flash --ram` are promises that `profile` confirms."""

import re
from dataclasses import replace
from functools import cache

import pytest

import kinerep
from kinerep.model.features import EVERY_FAMILY, mask_of
from kinerep.training.recognition import costs
from support.random_models import random_model
from support.signals import small_dataset


def trained(**options):
    return kinerep.train(small_dataset(), count=False, validate=False, **options)


def cost_of(model, **options):
    return kinerep.profile(model, small_dataset().entries[0].recording, **options)


@cache
def smallest():
    with pytest.raises(kinerep.KinerepError, match="No model fits") as refusal:
        trained(model="logistic", flash=500, ram=200)
    flash, ram = re.search(r"--flash (\d+) --ram (\d+)", str(refusal.value)).groups()
    return int(flash), int(ram)


def test_the_size_that_a_refusal_names_can_be_met():
    flash, ram = smallest()
    model = trained(model="logistic", flash=flash, ram=ram)
    cost = cost_of(model)
    assert cost["flash_bytes"] <= flash
    assert cost["ram_bytes"] <= ram
    assert model.window_s < 4


def test_a_budget_shrinks_the_model_and_the_frontier_is_what_was_built():
    flash = smallest()[0] + 450
    model = trained(flash=flash)
    cost, frontier = cost_of(model), model.settings["frontier"]
    (chosen,) = (point for point in frontier if point["chosen"])
    assert chosen["flash_bytes"] == cost["flash_bytes"] <= flash < cost_of(trained())["flash_bytes"]
    assert chosen["ram_bytes"] == cost["ram_bytes"]
    assert all(point["fits"] == (point["flash_bytes"] <= flash) for point in frontier)


def test_a_budget_holds_at_the_rate_that_is_shipped(tmp_path):
    flash, ram = smallest()[0] + 450, smallest()[1] + 100
    model = trained(flash=flash, ram=ram, input_rate=52)
    cost = cost_of(model, input_rate=52)
    assert cost["flash_bytes"] <= flash and cost["ram_bytes"] <= ram
    assert "MILLIHERTZ 52000u" in (model.export(tmp_path) / "exercises.h").read_text()


def test_a_budget_of_version_1_is_said_to_leave_out_the_resampler(tmp_path, caplog):
    model = replace(random_model(), settings={"flash": 900, "resampling": {"flash": 1600}})
    model.export(tmp_path, input_rate=20)
    assert "resampler" not in caplog.text
    model.export(tmp_path, input_rate=50)
    assert "over its --flash 900" in caplog.text


def test_a_kind_that_was_asked_for_is_kept():
    model = trained(model="forest", flash="3.5K")
    assert model.kind == "forest"
    assert cost_of(model)["flash_bytes"] <= 3584


@pytest.mark.parametrize("families", ["all", "mean,sweep,vertical"])
def test_estimated_instructions_are_near_the_counted_ones(families):
    model = trained(model="logistic", features=families)
    recipe = (EVERY_FAMILY if families == "all" else mask_of(families.split(",")),)
    recording = small_dataset().entries[0].recording
    cost = kinerep.profile(model, recording, form="code")
    worked = cost["worst_sample_instructions"] + 19 * 120  # A window, and the other ticks.
    assert costs.instructions(recipe, len(model.labels)) == pytest.approx(worked, rel=0.12)
