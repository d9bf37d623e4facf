"""Runs, corrections, acceptances and edits in random order, against a plain model of what the file must then hold."""

import random
from dataclasses import dataclass

import pytest
from desk import LOWER, PIPES, UPPER

from peakshed.gui.state.adopting import adopt

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("provider")]

SITES, SIZES, CURVE_NUMBERS = PIPES["id"], (18, 24, 36), ("65", "80")
NUMBERS = ("area_mi2", "cn", "q10_cfs", "q100_cfs", "culvert", "cap_cfs", "load", "screening", "status", "flags")


@dataclass
class Done:
    site: str
    action: str
    typed: int | None = None  # a correction's diameter
    was: int | None = None  # and the inventory's at the time
    signed: dict | None = None


class Model:
    """Takes each action through the product, and keeps its own account of them."""

    def __init__(self, desk, chance):
        self.desk, self.chance, self.steps = desk, chance, []
        self.listed = dict.fromkeys(SITES, 24)
        self.run_in_the_dock()

    def saved(self):
        return {row["id"]: row for row in self.desk.rows("crossings")}

    def numbers(self, site):
        return {name: self.saved()[site][name] for name in NUMBERS}

    def columns(self):
        self.as_run = dict(self.listed)
        return PIPES | {"Diameter (in)": list(self.listed.values())}

    def edit_the_inventory(self):
        self.listed[self.chance.choice(SITES)] = self.chance.choice(SIZES)

    def change_a_setting(self):
        self.desk.do(self.desk.session.choose, settings={"cn": self.chance.choice(CURVE_NUMBERS)})

    def run_in_the_dock(self):
        self.desk.run(UPPER, LOWER, **self.columns())

    def run_the_command(self):
        desk, setting = self.desk, f"--set=cn={self.chance.choice(CURVE_NUMBERS)}"
        assert desk.command(desk.inventory(UPPER, LOWER, **self.columns()), setting) == 0
        desk.do(desk.session.open_results)
        if self.chance.random() < 0.5:
            desk.do(adopt, desk.session, desk.path)
            for site in SITES:
                assert desk.do(desk.session.in_hand.reopen, site).items() >= self.numbers(site).items() - {
                    ("flags", None)
                }

    def correct(self):
        desk, site, accept = self.desk, self.chance.choice(SITES), self.chance.random() < 0.5
        untouched = {name: self.numbers(name) for name in SITES if name != site}
        desk.do(desk.session.in_hand.reopen, site)
        size = self.chance.choice([each for each in (*SIZES, 48) if each != self.size(site)])
        shown = desk.do(desk.session.in_hand.override, "span_ft", f"{size} in")
        if not desk.session.in_hand.unsaved():
            return
        desk.do(desk.steps.save, "", "Zoë", accept)
        signed = self.numbers(site)
        assert signed["q100_cfs"] == shown["q100_cfs"] and untouched == {name: self.numbers(name) for name in untouched}
        accepted = [Done(site, "accepted", signed=signed)] if accept else []
        self.steps.append([Done(site, "corrected", size, self.as_run[site]), *accepted])

    def accept(self):
        desk, site, before = self.desk, self.chance.choice(SITES), list(map(self.numbers, SITES))
        desk.do(desk.session.in_hand.reopen, site)
        desk.do(desk.steps.save, "", "Zoë", True)
        assert list(map(self.numbers, SITES)) == before and self.saved()[site]["accepted"] == "Zoë"
        self.steps.append([Done(site, "accepted", signed=self.numbers(site))])

    def undo(self):
        if self.steps:
            self.desk.do(self.desk.steps.undo, "Zoë")
            self.steps.pop()

    def latest(self, site, action):
        found = [each for step in self.steps for each in step if (each.site, each.action) == (site, action)]
        return found[-1] if found else None

    def size(self, site):
        fix, listed = self.latest(site, "corrected"), self.as_run[site]
        return fix.typed if fix and listed == fix.was else listed

    def check(self):
        stored = [(row["step"], row["id"], row["action"]) for row in self.desk.rows("review")]
        assert stored == [(n, each.site, each.action) for n, step in enumerate(self.steps, 1) for each in step]
        for site, row in self.saved().items():
            assert row["culvert"] == f"{self.size(site)} in concrete pipe"
            accepted = self.latest(site, "accepted")
            if not accepted or accepted.signed != self.numbers(site):
                assert row.get("accepted") is None
            elif not self.latest(site, "corrected"):
                assert row["accepted"] == "Zoë"


@pytest.mark.parametrize("seed", range(3))
def test_no_step_is_lost_and_no_acceptance_outlives_its_numbers(desk, seed):
    model = Model(desk, random.Random(seed))
    actions = [model.correct, model.accept, model.edit_the_inventory] * 4
    actions += [model.run_in_the_dock, model.run_the_command] * 3 + [model.change_a_setting, model.undo] * 2
    model.chance.shuffle(actions)
    for action in actions:
        action()
        model.check()
