"""Random SPARQL as no compiler writes it: few variables, used anywhere, in any order."""

from tests.support.graphs import EX

PREFIXES = f"PREFIX : <{EX}> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n"
_VARIABLES = ["?a", "?b", "?c", "?d"]
_VERBS = [":knows", ":hasPart", ":locatedIn", ":weight", ":size"] * 3
_VERBS += ["^:knows", ":knows/:hasPart", ":knows+", "(:knows|:hasPart)", "!:knows", "?p", "a"]
_TERMS = [":e0", ":e1", ":e2", "2", '"2"', "2.5", ":Box"]
_TESTS = """
BOUND(X) ; !BOUND(X) ; X = Y ; X != Y ; sameTerm(X, Y) ; X > 1 ; !(X <= 2) ; X = T ; X != T
; X IN (T, T) ; X NOT IN (T) ; isIRI(X) ; !isLiteral(X) ; X + 1 > Y ; CONTAINS(STR(X), "1")
; !REGEX(X, "^e", "i") ; LANG(X) != "fr" ; YEAR(X) < 2000 ; STR(X) = "2" ; isNumeric(X)
"""
_VALUES = "X ; T ; X + 1 ; STR(X) ; COALESCE(X, Y) ; IF(BOUND(X), T, Y) ; isIRI(X)"
_MEASURES = """
COUNT(*) ; COUNT(X) ; COUNT(DISTINCT X) ; SUM(X) ; SUM(DISTINCT X)
; MAX(STR(X)) ; SUM(IF(isIRI(X), 1, 0)) ; COUNT(X) * 2
"""


class Texts:
    def __init__(self, rng):
        self.rng, self.names = rng, 0

    def one_of(self, forms):
        form = self.rng.choice(forms.split(";")).strip()
        words = {"X": _VARIABLES, "Y": _VARIABLES, "T": _TERMS}
        pieces = form.replace("(", "( ").replace(")", " )").replace(",", " ,").split(" ")
        return " ".join(self.rng.choice(words.get(piece, [piece])) for piece in pieces)

    def name(self):
        self.names += 1
        return f"?n{self.names}"

    def select(self, depth):
        rng, body = self.rng, self.group(depth)
        shown = rng.sample(_VARIABLES, rng.choice([1, 1, 2, 3]))
        if rng.random() < 0.3:
            keys, name = shown[1:], rng.choice([self.name(), shown[0]][: 2 - (shown[0] in body)])
            tail = f"GROUP BY {' '.join(keys)}" if keys else ""
            tail += f" HAVING({self.one_of(_MEASURES)} > 1)" * (rng.random() < 0.2)
            return f"SELECT {' '.join(keys)} ({self.one_of(_MEASURES)} AS {name}) {body} {tail}"
        head = " ".join([*shown, *(f"?n{n}" for n in range(1, self.names + 1) if depth > 1)])
        if rng.random() < 0.15:
            keys = " ".join(f"{rng.choice(['ASC', 'DESC'])}(STR({v}))" for v in shown)
            keys += "".join(f" (STR(DATATYPE({variable})))" for variable in shown)
            return f"SELECT DISTINCT {' '.join(shown)} {body} ORDER BY {keys} LIMIT 4 OFFSET 1"
        return f"SELECT {rng.choice(['', 'DISTINCT'])} {head} {body}"

    def group(self, depth):
        parts = [self.triple()] * (self.rng.random() < 0.85)
        for _ in range(self.rng.choice([0, 1, 1, 2, 3][: 3 + depth])):
            parts.append(self.element(depth, " ".join(parts)))
        return f"{{ {' '.join(parts)} }}"

    def triple(self):
        subject, value = self.rng.sample(_VARIABLES, 2)
        if self.rng.random() < 0.15:
            value = self.rng.choice([*_TERMS, "[]"])
        return f"{subject} {self.rng.choice(_VERBS)} {value} ."

    def test(self, depth):
        kind = self.rng.random()
        if kind < 0.3 and depth:
            return f"{self.rng.choice(['', 'NOT'])} EXISTS {{ {self.triple()} {self.filter(0)} }}"
        if kind > 0.8:
            return f"({self.test(depth)} {self.rng.choice(['&&', '||'])} {self.test(0)})"
        return self.one_of(_TESTS)

    def filter(self, depth):
        return f"FILTER({self.test(depth)})" * (depth > 0 or self.rng.random() < 0.4)

    def element(self, depth, before):
        rng, kinds = self.rng, ["triple", "triple", "filter", "bind", "values"]
        kinds += ["optional", "optional", "union", "union", "minus", "graph", "select"] * bool(
            depth
        )
        match rng.choice(kinds):
            case "triple":
                return self.triple()
            case "filter":
                return self.filter(1)
            case "bind":
                free = [variable for variable in _VARIABLES if variable not in before]
                value = self.test(1) if rng.random() < 0.2 else self.one_of(_VALUES)
                return f"BIND({value} AS {rng.choice([*free, self.name()])})"
            case "values":
                variables = rng.sample(_VARIABLES, rng.choice([1, 1, 2]))
                cells = [*_TERMS[:4], *["UNDEF"] * (len(variables) - 1)]
                rows = (f"({' '.join(rng.sample(cells, len(variables)))})" for _ in range(2))
                return f"VALUES ({' '.join(variables)}) {{ {' '.join(rows)} }}"
            case "union":
                return f"{self.group(depth - 1)} UNION {self.group(depth - 1)}"
            case "graph":
                return (
                    f"GRAPH {rng.choice(['?g', '?a', ':g'])} {{ {self.triple()} {self.triple()} }}"
                )
            case "select":
                return f"{{ {self.select(depth - 1)} }}"
            case keyword:
                return f"{keyword} {self.group(depth - 1)}"
