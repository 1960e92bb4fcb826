"""Converts views, checks models with them, and makes random ones that IDS can mostly say."""

from collections import defaultdict

import mvd
from mvd.requirements.writers import forms
from tests.requirements.randomized import ITEM_NAMES, KINDS, SET_NAMES, TEXTS, RandomConditions, RandomModel
from tools.write_view_cases import listed

WRITERS = {"yaml": forms.as_yaml, "xlsx": forms.as_workbook, "ids": forms.as_ids}


def converted(view, form):
    """The view after a trip through another form, or None if nothing is left of it, and the losses on the way."""
    data, account = WRITERS[form](view, ())
    return mvd.load_view(data, name=f"v.{form}") if data else None, account.losses


def results(view, model):
    """The status and the findings of each concept at each level."""
    [file] = mvd.check(view, model, xsd="off").files
    assert file.concepts, file.error
    found = defaultdict(list)
    for each in file.concepts:
        findings = sorted((finding.id or "", finding.severity) for finding in each.findings)
        found[each.root, each.name, each.requirement].append((each.status, each.applicable, findings))
    return dict(found)


def failing(view, model):
    """The instances that fail any concept; None if one was not checked in full."""
    report = mvd.check(view, model, xsd="off")
    return None if report.exit_status == 2 else {finding.id for finding in report.iter_findings()} - {None}


class OrdinaryModel(RandomModel):
    """A model without what the notes of a conversion to IDS are about."""

    def property(self, name):
        self.is_plain = True
        return super().property(name)

    def project_units(self):
        self.is_plain = True
        return super().project_units()

    def sets(self):
        found = [self.pset(name, *self.items(self.property)) for name in SET_NAMES if self.chance(0.7)]
        if self.chance(0.6):
            found.append(self.named("IfcElementQuantity", "Qto", Quantities=listed(self.items(self.quantity))))
        return found

    def values(self, most):
        # A list with blank text and other text is as odd as a bounded label.
        return super().values(1) if self.chance(0.5) else (self.rng.sample(["IFCLABEL('a')", "IFCTEXT('b')"], 1), "$")

    def furnished(self, instance):
        return self.define(instance, *self.sets())

    def material(self):
        return self.named("IfcMaterial", self.rng.choice("ab"), Category=self.label())

    def carrier(self, kind=None):
        return self.material() if self.chance(0.5) else super().carrier("List")

    def wall_type(self, name):
        self.has_kind = self.is_old
        return super().wall_type(name)

    def wall(self, name):
        self.has_kind = True
        return super().wall(name)

    def kind(self):
        return super().kind().replace("USERDEFINED", "SHEAR") if self.has_kind else ".NOTDEFINED."


class IdsLikeConditions(RandomConditions):
    """Conditions on walls, most of which IDS has a facet for."""

    def roots(self):
        roots = []
        for number in range(14):
            level = self.rng.choice(["mandatory", "mandatory", "excluded"])
            concept = {"name": "c", "level": level, "require": self.condition("IfcWall", self.rng.choice([0, 0, 1]))}
            where = {"where": self.condition("IfcWall", self.rng.choice([0, 1]))} if self.rng.random() < 0.3 else {}
            roots.append({"entity": "IfcWall", "name": f"r{number}", "concepts": [concept], **where})
        return roots

    def condition(self, on, depth):
        if not depth:
            return self.rng.choice(self.facets(on))
        first, second = self.condition(on, 0), self.condition(on, 0)
        either = [{"any": [first, second]}, {"any": [{"not": first}, second]}]
        return self.rng.choice([{"all": [first, second]}, {"not": first}, {"if": first, "then": second}, *either])

    def facets(self, on):
        rng = self.rng
        truth = rng.random() < 0.5
        name = rng.choice(ITEM_NAMES)
        return [
            *[{"attribute": "Description", **self.text_keys()}] * 2,
            *[{"property": f"{rng.choice(SET_NAMES)}.{name}", **self.property_keys()}] * 5,
            *[{"quantity": f"Qto.{name}", **rng.choice([{}, self.number_keys(), self.number_keys()])}] * 2,
            {"predefined-type": rng.choice([truth, self.name(KINDS)])},
            {"material": rng.choice([truth, truth, self.name(TEXTS)])},
            {"is": "IfcWallStandardCase"},
            {"part-of": truth},
            {rng.choice(["container", "classification"]): truth},
        ]
