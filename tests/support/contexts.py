"""Contexts: random ones, and Vizzini's in "Data interlinking with relational concept analysis"."""

from acn.fca.context import FormalContext, chosen

BEINGS = {
    "Kids": ["school", "eat", "sport"],
    "Adults": ["work", "eat", "drive", "sport"],
    "Dogs": ["vet", "eat"],
}
STUDENTS = {
    "g1": ["math", "computer"],
    "g2": ["math", "physics", "writing"],
    "g3": ["language", "writing"],
    "g4": ["math", "physics"],
}
COURSES = {"g5": ["20 students"], "g6": ["26 students"], "g7": ["18 students"]}
ATTENDED = {"g5": ["g1"], "g6": ["g2", "g4"], "g7": ["g3"]}


def random_context(rng, objects, attributes, prefix="g"):
    density = rng.choice([0.1, 0.3, 0.5, 0.8])
    columns = [
        sum((rng.random() < density) << at for at in range(objects)) for _ in range(attributes)
    ]
    names = [f"{prefix}{at}" for at in range(objects)]
    return FormalContext(names, [f"m{at}" for at in range(attributes)], columns)


def extents(lattice):
    return [" ".join(chosen(lattice.context.objects, own.extent)) for own in lattice.concepts]


def cross_table(rows):
    columns = sorted({name for row in rows.values() for name in row})
    lines = [["", *columns]]
    lines += [[name, *("x" * (own in row) for own in columns)] for name, row in rows.items()]
    return "".join(",".join(line) + "\n" for line in lines)
