"""The search for link keys, from two graphs to the chosen keys of each class pair."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import count, product
from typing import Literal, TypeAlias

from acn.errors import InputError, Message, TooLargeError
from acn.fca.enumeration import ExplosionError
from acn.jobs.batches import Running, cores, mapped
from acn.linkkeys.applying import reduced
from acn.linkkeys.cascade import exhaustive, greedy
from acn.linkkeys.classes import MOST_PAIRS, Refusal, anchored, plausible, refusals, unlinked
from acn.linkkeys.keys import ClassPair, LinkKey, needed_by
from acn.linkkeys.known import Known, Nodes
from acn.linkkeys.measures import ExamplePairs
from acn.linkkeys.method import LinkingMethod
from acn.linkkeys.relational import best_vector
from acn.linkkeys.rounds import Studies, in_rounds, keys_of
from acn.linkkeys.sets import NOTHING, distinct
from acn.linkkeys.setting import Setting
from acn.linkkeys.sides import Population, Side, ValueCodes
from acn.linkkeys.study import Study, first_keys, surveyed
from acn.rdf.graph import Graph
from acn.rdf.terms import Iri
from acn.schema.rdfs import RDFS_SCHEMA
from acn.schema.schema import Schema

Cut: TypeAlias = Literal["paths", "classes", "candidates"]

_STRATEGIES: Mapping[str, Callable[[Setting, Studies, Callable[[], None]], Studies]] = {
    "rounds": in_rounds,
    "greedy": greedy,
    "exhaustive": exhaustive,
    "rca": best_vector,
    "none": lambda _, studies, __: studies,
}
_WORTH_A_PROCESS, _A_PAIR = 400_000, 10_000
"""In instances: the work that repays starting a process, and the fixed cost of a class pair."""


@dataclass(frozen=True, eq=False)
class Linking:
    sides: tuple[Side, Side]
    setting: Setting
    studies: Studies
    """The study of each class pair that has keys, those with most links first."""
    refused: Mapping[ClassPair, Refusal] = field(default_factory=dict)
    cuts: Sequence[Cut] = ()
    """What the search could not try in full, because there were too many."""

    @property
    def keys(self) -> list[LinkKey]:
        return keys_of(self.studies)

    @cached_property
    def has_common_subjects(self) -> bool:
        """Whether an IRI is an instance in both graphs, so that merging would mix their facts."""
        left, right = (
            {side.graph.terms[node] for node in distinct(*side.classes.values()).tolist()}
            for side in self.sides
        )
        return any(isinstance(term, Iri) for term in left & right)

    @property
    def alternatives(self) -> list[LinkKey]:
        """The next best keys, which are not in use."""
        return [key for study in self.studies.values() for key in study.alternatives]


class Linker:
    def __init__(
        self,
        left: Graph,
        right: Graph,
        known: Known | None = None,
        schemas: Sequence[Schema] = (RDFS_SCHEMA, RDFS_SCHEMA),
    ) -> None:
        values, nodes = ValueCodes(), Nodes(left, right)
        self.sides = Side(left, values, schemas[0]), Side(right, values, schemas[1])
        known = known or Known()
        for at, graph in enumerate((left, right)):
            stated = Known.stated(graph)
            # A link between two of a graph's own things says nothing of the other graph.
            same = [pair for pair in stated.same if None in (nodes.node(at, end) for end in pair)]
            known += replace(stated, same=same)
        # An alignment file lists classes as it does instances.
        self._equivalent = frozenset(
            ClassPair(*pair)
            for one, other in (*known.equivalent, *known.same)
            for pair in ((one, other), (other, one))
            if all(name in side.classes for name, side in zip(pair, self.sides, strict=True))
        )
        self._examples = ExamplePairs(nodes.links(known.same), nodes.links(known.different))

    @property
    def knows_something(self) -> bool:
        return bool(self._equivalent or len(self._examples.same) or len(self._examples.different))

    def find(
        self,
        method: LinkingMethod | None = None,
        only: Sequence[ClassPair] = (),
        running: Running | None = None,
    ) -> Linking:
        """Search for keys. `running.progress` is told of each step, and may raise to cancel."""
        method, running = method or LinkingMethod(), running or Running()
        tell = running.progress or (lambda _, __: None)
        setting = self._setting(method, only, lambda: tell(0, 100))
        pairs = list(dict.fromkeys(only)) or plausible(setting)
        cuts: list[Cut] = ["classes"] * (len(pairs) > MOST_PAIRS and not only)
        pairs = pairs if only else pairs[:MOST_PAIRS]
        if method.measure == "examples" and not len(self._examples.same):
            raise InputError(
                Message("The measure needs examples, and no known link joins the two graphs.")
            )

        work = sum(sum(setting.sizes(pair)) + _A_PAIR for pair in pairs)
        workers = running.workers or min(cores(), len(pairs), 1 + work // _WORTH_A_PROCESS)
        steps = count(1)

        def tick() -> None:
            """Report progress. The total is unknown, so each step covers part of what is left."""
            done = next(steps)
            tell(100 * done // (done + len(pairs) + 2), 100)

        batch = replace(running, workers=workers, progress=lambda _, __: tick())
        survey, choose = partial(surveyed, setting), partial(first_keys, setting)
        surveys = dict(zip(pairs, mapped(survey, pairs, batch, chunk=1), strict=True))
        refused: dict[ClassPair, Refusal] = {}
        while True:
            studies = list(mapped(choose, anchored(setting, surveys), batch, chunk=1))
            refused |= refusals(setting, studies)
            first = {study.classes: study for study in studies if study.classes not in refused}
            surveys = {classes: surveys[classes] for classes in first}
            # If a refused pair had anchors, they have misled the other pairs, which start over.
            if not any(len(study.anchors) for study in studies if study.classes in refused):
                break
        refused |= {pair: "taken" for pair in pairs if pair not in first and pair not in refused}
        final = _related(setting, first, refused, tick)
        if not all(population.is_whole for pair in final for population in setting.of(pair)):
            cuts.append("paths")
        if not all(study.is_complete for study in (*studies, *final.values())):
            cuts.append("candidates")
        ordered = dict(sorted(final.items(), key=lambda item: _rank(setting, item[1])))
        return Linking(self.sides, setting, ordered, refused, cuts)

    def _setting(
        self, method: LinkingMethod, only: Sequence[ClassPair], tick: Callable[[], None]
    ) -> Setting:
        populations = []
        for at, side in enumerate(self.sides):
            by_class: dict[Iri | None, Population] = {}
            wanted = {classes[at] for classes in only or self._equivalent}
            if missing := wanted - side.classes.keys():
                graph = (Message("The left graph"), Message("The right graph"))[at]
                raise InputError(
                    Message("{graph} has no instance of {name}.", graph=graph, name=missing.pop())
                )
            alike = {side.instances(name).tobytes() for name in wanted}
            for name, nodes in side.classes.items():
                # Classes with the same instances would only repeat each other's links.
                if name in wanted or not (only or nodes.tobytes() in alike):
                    tick()
                    alike.add(nodes.tobytes())
                    by_class[name] = side.population(name, method)
            populations.append(by_class)
        return Setting(populations, method, self._examples, frozenset(only) or self._equivalent)

    def apply(self, keys: Sequence[LinkKey]) -> Linking:
        """A linking with keys that were chosen before, perhaps on other data."""
        every = dict.fromkeys(classes for key in keys for classes in (key.classes, *key.targets))
        populations = [
            {classes[at]: Population(side.instances(classes[at])) for classes in every}
            for at, side in enumerate(self.sides)
        ]
        studies: dict[ClassPair, Study] = {}
        for key in keys:
            study = studies.get(key.classes) or Study(key.classes, [], NOTHING)
            studies[key.classes] = replace(study, keys=[*study.keys, key])
            for condition, at in product(key.conditions, (0, 1)):
                side, path = self.sides[at], condition.paths[at]
                population = populations[at][key.classes[at]]
                reached = side.reached(population.nodes, path.steps)
                if condition.target:
                    population.related[path] = side.entities(reached)
                else:
                    population.values[path] = side.coded(reached, path)
        return Linking(self.sides, Setting(populations, known=self._examples), studies)


def _related(
    setting: Setting, first: Studies, refused: dict[ClassPair, Refusal], tick: Callable[[], None]
) -> Studies:
    """The studies with keys that may use other class pairs' links. Adds to `refused`.

    No key may depend on a refused class pair, so the remaining pairs start over when one does.
    """
    strategy = setting.method.relations
    while True:
        try:
            final = _STRATEGIES[strategy](setting, first, tick)
        except ExplosionError as error:
            raise TooLargeError(
                Message(
                    "{cause} Narrow the search with --align, --conditions or --depth 1, or use "
                    "--relations rounds.",
                    cause=error,
                )
            ) from None
        lost = {pair: unlinked(study) for pair, study in final.items() if not study.is_sound}
        lost |= refusals(setting, [study for study in final.values() if study.is_sound])
        refused |= lost
        first = {classes: study for classes, study in first.items() if classes not in lost}
        final = {classes: final[classes] for classes in first}
        keys = keys_of(final)
        if not any(target in lost for key in keys for target in key.targets):
            break
    others: list[LinkKey] = []
    for key in (key for study in final.values() for key in study.alternatives):
        # An alternative that closes a cycle would link far more than its scores say.
        needs = (needed_by(target, [*keys, *others]) | {target} for target in key.targets)
        if final.keys() >= {*key.targets} and not any(key.classes in pairs for pairs in needs):
            others.append(key)
    shorter = reduced(setting, keys, others)
    for classes, study in final.items():
        used = {shorter[key].id: shorter[key] for key in study.keys}
        rest = {shorter[key].id: shorter[key] for key in study.alternatives if key in shorter}
        alternatives = [key for key in rest.values() if key.id not in used]
        final[classes] = replace(study, keys=[*used.values()], alternatives=alternatives)
    return final


def _rank(setting: Setting, study: Study) -> tuple[int, bool]:
    """A sort key: roughly most links first, and an address after the class that refers to it."""
    is_part = any(not path.is_forward for path in setting.of(study.classes)[0].related)
    return -len(study.links).bit_length(), is_part
