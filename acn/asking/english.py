"""The closed classes of English words, and what adjectives and units measure."""

from acn.language.speech import pairs, words

DETERMINERS = words("a an the all any some each every this these those other both either such")
COPULAS = words("is are was were be been being am")
AUXILIARIES = COPULAS | words("do does did has have had can could will would should")
RELATIVES = words("that which who whom whose where")
POSSESSIVES = words("has have had having with without whose its their his her 's no")
OWN = words("its their his her")
INSIDE = words("in inside within at on from into across")
PREPOSITIONS = INSIDE | words("""
    of for to by with through throughout via along around among per as about near upon onto out up
""")
NAMING = words("named called titled entitled labelled labeled known")
EACH = words("each per")
NEGATIONS = words("not no never without except excluding neither none non lack lacks lacking")
REFINING = words("only those these them ones their they just now also keep")
LIGHT = words("""
    give show list tell find get display return fetch want need like know see look looking please
    provide retrieve identify me us i we you our my your it they them there here he she what when
    how why and or nor but also plus together than then so if whether only just now one ones thing
    things anything everything something anyone everyone someone anybody everybody ever currently
    still already actually really exactly overall altogether different distinct various respective
    corresponding own same very too well much keep kind kinds sort live lives living lived stay
    stays reside resides located situated lie lies lying found based exist exists go goes come comes
    belong belongs belonging contain contains containing include includes including got given
    available listed recorded descending ascending offer offers become became becomes between terms
    according yet themselves itself d ll m grouped broken down world database dataset data graph
    collection system file record
""") | {","}
"""Words that add no condition to a question, unless the source has a term of that name."""
TITLES = words("mr mrs ms miss dr prof")
FOREIGN = words("""
    le la les l un une des du de d en dans au aux et sur avec pour par
    el los las del al y con por para una het een van op met voor uit
""")
"""The function words of keywords in French, Spanish and Dutch."""
FUNCTION_WORDS = (
    DETERMINERS
    | AUXILIARIES
    | RELATIVES
    | POSSESSIVES
    | PREPOSITIONS
    | NAMING
    | REFINING
    | LIGHT
    | TITLES
) - NEGATIONS
STOP_WORDS = (
    words("a an the 's and or its as") | AUXILIARIES | PREPOSITIONS | words("de du des la le van")
)
"""The words that the name of a class or a property is matched without."""
TAILS = words("number rate address value level figure member person box unit")
"""Nouns that may follow the name of a class or a property, and add nothing: "inflation rate"."""
VAGUE = words("""
    total value number count date text name id info code index type amount address current former
    entity object item thing place
""")
"""Words that add little to the name of a class or a property."""

NUMBERS = {
    word: value
    for value, word in enumerate(
        """zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen
        fifteen sixteen seventeen eighteen nineteen twenty""".split()  # noqa: SIM905
    )
} | {"thirty": 30, "forty": 40, "fifty": 50, "sixty": 60, "seventy": 70, "eighty": 80, "ninety": 90}
MULTIPLES = {"dozen": 12, "hundred": 100, "thousand": 10**3, "k": 10**3, "million": 10**6}
MULTIPLES |= {"millions": 10**6, "billion": 10**9, "bn": 10**9}
ORDINALS = {"second": 2, "third": 3, "fourth": 4, "fifth": 5, "2nd": 2, "3rd": 3, "4th": 4}

DATE = "date"
"""In a list of dimensions, any property whose values are dates."""
_SIZE = "size, area, population, length, capacity, volume, height, weight"
# Each line has the adjectives for more, those for less, and the dimensions, the likeliest first.
_SCALES = f"""
    big large huge great vast | small little tiny | {_SIZE}
    long lengthy | short brief | length, duration, distance, height
    high tall | low | height, elevation, altitude
    deep | shallow | depth
    wide broad | narrow | width
    thick | thin | thickness, depth
    heavy | light | weight
    expensive costly pricey dear | cheap inexpensive affordable | price
    populous populated crowded | | population
    dense | sparse | density
    fast quick | slow | speed
    hot warm | cold cool | temperature
    rich wealthy | poor | gdp, income, revenue
    far distant | near close | distance
    strong powerful | weak | power, strength
    good | bad | rating, score
    new recent late modern | early ancient senior | {DATE}
    young | old | birth, {DATE}
    north northern | south southern | latitude
    east eastern | west western | longitude
"""
ADJECTIVES = {
    adjective: (is_more, tuple(dimensions.strip().split(", ")))
    for more, less, dimensions in (line.split("|") for line in _SCALES.strip().splitlines())
    for is_more, side in ((True, more), (False, less))
    for adjective in side.split()
}
"""Whether an adjective means more of something, and what that may be."""
OF_ANY_AMOUNT = words("big large great high low small good bad")
SUPERLATIVES = pairs("""
    best:good worst:bad first:early last:late eldest:old furthest:far maximum:great max:great
    minimum:small min:small top:great bottom:small peak:great
""")
COMPARATIVES = pairs("better:good worse:bad further:far elder:old")

# Each line has a dimension, and its units with their sizes.
_UNITS = """
    length, height, elevation, depth, width, distance | mm millimeter millimetre 0.001 |
        cm centimeter centimetre 0.01 | m meter metre 1 | km kilometer kilometre 1000 |
        inch 0.0254 | ft foot 0.3048 | mile 1609.344 ;
    area | km2 sqkm 1 | hectare 0.01 ;
    weight | mg 0.001 | g gram gramme 1 | kg kilo kilogram 1000 | ton tonne 1000000 |
        lb pound 453.59237 ;
    duration, length | sec second 1 | min minute 60 | h hour 3600 | day 86400 ;
    price | $ € £ eur euro usd dollar gbp 1 ;
    percentage | % percent 1
"""
UNITS = {
    unit: (tuple(dimensions.strip().split(", ")), group.split()[-1])
    for dimensions, *groups in (line.split("|") for line in _UNITS.split(";"))
    for group in groups
    for unit in group.split()[:-1]
}
"""What a unit may measure, and its size among the units of that."""

UPWARD = words("""
    in located location locate part member within country state city region place continent
    belongs through address locality department site parent broader
""")
"""Words in the name of a property that leads from a thing to where it is."""
PLACES = words("""
    place location city town country state province region continent county address locality site
    floor room building area territory sea lake river department
""")
AGENTS = words("""
    person people human agent actor artist author employee staff band group organization company
    individual user member customer supplier contact
""")
NO_AGENTS = words("""
    order border number identifier parameter river paper chapter layer list center quarter water
    meter filter folder character matter cluster container computer poster letter
""")
AUTHORS = words("artist author creator writer maker carried composer performer director painter")
"""Words in the name of a property that leads from a thing to who made it."""
