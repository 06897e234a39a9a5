"""A fictitious firm, modelled like an enterprise graph. Every name in it is artificial."""

import random
import re
from datetime import date, timedelta
from itertools import product

PREFIXES = """@prefix : <http://example.org/company/> .
@prefix co: <http://example.org/company/ontology#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> ."""
# Class, or class<superclass.
CLASSES = """Agent Employee<Agent Manager<Employee Organization<Agent Department<Organization
Supplier<Organization Customer<Organization Product Hardware<Product Service<Product
ProductCategory ExpertiseArea Price Order OrderLine"""
# Domain/property/range.
PROPERTIES = """Employee/memberOf/Department Employee/hasManager/Manager Department/headedBy/Manager
Agent/phone/string Agent/email/string Employee/addressText/string Employee/hireDate/date
Employee/areaOfExpertise/ExpertiseArea Product/productCode/string Product/price/Price
Product/hasCategory/ProductCategory Product/hasProductManager/Employee Product/discontinued/boolean
Hardware/weight_g/integer Hardware/height_mm/integer Hardware/width_mm/integer
Hardware/reliabilityIndex/decimal Hardware/compatibleProduct/Hardware Hardware/hasSupplier/Supplier
Service/eligibleFor/Hardware Price/amount/decimal Price/currency/string
Organization/addressLocality/string Organization/addressCountry/string
Organization/addressCountryCode/string Order/orderedBy/Customer Order/order_date/date
Order/status/string Order/salesRep/Employee Order/hasLine/OrderLine OrderLine/item/Product
OrderLine/quantity/integer"""
COLOURS = "Amber Azure Cobalt Crimson Indigo Magenta Mauve Ochre Teal Turquoise"
BIRDS = "Heron Egret Plover Puffin Toucan Osprey Pelican Ibis Avocet Hoopoe"
DEPARTMENTS = "Engineering,Sales,Marketing,Procurement,Finance,Customer Support"
AREAS = "Robotics,Firmware,Logistics,Negotiation,Accounting,Data Analysis,Optics,Cybersecurity"
HARDWARE = "Sensor,Motor,Battery,Display,Router,Valve"
SERVICES = "Installation,Maintenance,Training"
MODELS = "Apex Breeze Comet Delta Ember Flux Glint Helix Ion Jolt Krypton Lumen"
PLACES = """Hamburg/Germany/DE,Munich/Germany/DE,Lyon/France/FR,Paris/France/FR,Turin/Italy/IT,
Osaka/Japan/JP,Shenzhen/China/CN,Austin/United States/US,Boston/United States/US,Gdansk/Poland/PL"""


def words(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"_(g|mm)$", r" (\1)", name))


def ontology() -> list[str]:
    lines = []
    for name, _, parent in (entry.partition("<") for entry in CLASSES.split()):
        lines.append(f'co:{name} a owl:Class ; rdfs:label "{words(name)}" .')
        if parent:
            lines.append(f"co:{name} rdfs:subClassOf co:{parent} .")
    for domain, name, to in (entry.split("/") for entry in PROPERTIES.split()):
        kind, space = ("Datatype", "xsd") if to.islower() else ("Object", "co")
        label = words(name).lower().replace("_", " ")
        lines.append(f'co:{name} a owl:{kind}Property ; rdfs:label "{label}" .')
        lines.append(f"co:{name} rdfs:domain co:{domain} ; rdfs:range {space}:{to} .")
    return lines


def company() -> str:
    """The graph as Turtle, the same at every call. Things have only their most specific class."""
    rng = random.Random(7)
    lines = [PREFIXES, *ontology()]

    def say(node: str, **values: object) -> None:
        for name, value in values.items():
            for one in value if isinstance(value, list) else [value]:
                if isinstance(one, date):
                    text = f'"{one}"^^xsd:date'
                elif isinstance(one, str):
                    text = one if one.startswith(":") else f'"{one}"'
                else:
                    text = str(one).lower()
                lines.append(f"{node} co:{name} {text} .")

    def new(kind: str, label: str = "") -> str:
        node = f":{kind.lower()}-{len(lines)}"
        lines.append(f"{node} a co:{kind}" + (f' ; rdfs:label "{label}" .' if label else " ."))
        return node

    def contact(node: str, label: str) -> None:
        say(node, email=label.lower().replace(" ", ".") + "@example.org")
        if rng.random() < 0.88:
            say(node, phone=f"+00 555 {len(lines):04}")

    def firm(kind: str, label: str) -> str:
        node = new(kind, label)
        city, country, code = rng.choice(places)
        say(node, addressLocality=city, addressCountry=country, addressCountryCode=code)
        contact(node, label)
        return node

    def offer(kind: str, category: str, model: str) -> str:
        node, price = new(kind, f"{model} {category}"), new("Price")
        say(node, productCode=f"{category[:3].upper()}-{len(lines)}", price=price)
        say(node, hasCategory=categories[category], hasProductManager=rng.choice(owners))
        say(node, discontinued=rng.random() < 0.18)
        say(price, amount=rng.randrange(500, 120_000) / 100, currency="EUR")
        return node

    places = [place.strip().split("/") for place in PLACES.split(",")]
    names = [" ".join(pair) for pair in product(COLOURS.split(), BIRDS.split())]
    rng.shuffle(names)
    departments = [new("Department", name) for name in DEPARTMENTS.split(",")]
    areas = [new("ExpertiseArea", name) for name in AREAS.split(",")]
    categories = {c: new("ProductCategory", c) for c in f"{HARDWARE},{SERVICES}".split(",")}
    staff: list[list[str]] = [[] for _ in departments]
    for n in range(64):
        # Six heads of department, of whom the first leads the firm, then a team lead for each.
        unit = n % 6 if n < 12 else rng.choices(range(6), [6, 4, 2, 2, 1, 3])[0]
        name = names.pop()
        node = new("Manager" if n < 12 else "Employee", name)
        contact(node, name)
        say(node, memberOf=departments[unit], areaOfExpertise=rng.sample(areas, rng.randint(1, 3)))
        say(node, hireDate=date(2008, 1, 1) + timedelta(rng.randrange(6200)))
        say(node, addressText=f"{rng.randint(1, 99)} Example Street, {rng.choice(places[:4])[0]}")
        if n:
            say(node, hasManager=rng.choice(staff[unit][:2] or staff[0][:1]))
        if n < 6:
            say(departments[unit], headedBy=node)
        staff[unit].append(node)
    owners = staff[0][:8] + staff[2][:4]
    suppliers = [firm("Supplier", f"{names.pop()} Components") for _ in range(16)]
    customers = [firm("Customer", f"{names.pop()} Trading") for _ in range(20)]
    hardware, services, models = [], [], MODELS.split()
    for category in HARDWARE.split(","):
        hardware += [offer("Hardware", category, model) for model in models[: rng.randint(7, 12)]]
    for node in hardware:
        say(node, weight_g=rng.randint(20, 5000), reliabilityIndex=rng.randint(700, 999) / 1000)
        say(node, height_mm=rng.randint(10, 400), width_mm=rng.randint(10, 400))
        say(node, hasSupplier=rng.sample(suppliers[:-2], rng.choice([1, 1, 2])))
    for one, other in (rng.sample(hardware, 2) for _ in range(60)):
        say(one, compatibleProduct=other)
        say(other, compatibleProduct=one)
    for category, model in product(SERVICES.split(","), ["Basic", "Express", "Premium", "Remote"]):
        services.append(offer("Service", category, model))
        say(services[-1], eligibleFor=rng.sample(hardware, rng.randint(2, 6)))
    for n, day in enumerate(sorted(rng.sample(range(1095), 130))):
        node = new("Order", f"Order {1001 + n}")
        say(node, orderedBy=rng.choice(customers[:-2]), salesRep=rng.choice(staff[1]))
        say(node, order_date=date(2022, 1, 1) + timedelta(day))
        say(node, status=rng.choices(["delivered", "shipped", "open", "cancelled"], [7, 1, 1, 1]))
        for item in rng.sample(hardware + services, rng.randint(1, 4)):
            line = new("OrderLine")
            say(node, hasLine=line)
            say(line, item=item, quantity=rng.randint(1, 50))
    return "\n".join(lines) + "\n"
