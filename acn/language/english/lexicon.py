"""What spelling cannot tell about an English word: closed classes, and exceptions to rules."""

from acn.language.speech import pairs, words

ARTICLES = words("a an the")
CONJUNCTIONS = words("and or")
COPULAS = words("is are was were")
MODALS = words("can could may might must shall should will would")
PREPOSITIONS = words("""
    about above across after against along among around as at before behind below beneath beside
    between beyond by during for from in inside into near of on onto outside over per since than
    through throughout to toward towards under until upon via with within without
""")
# Between a noun and the value, these make the noun something that the subject has ("has a degree
# from"), where the others make it what the subject is ("is a member of").
CIRCUMSTANTIAL = words("after as before by during from since through until via within")
PARTICLES = words("away back down forth off out together up")
ADVERBS = words("also always first last never not now often once only sometimes still")
NOT_ADVERBS = words("ally anomaly assembly butterfly family friendly monopoly rally subfamily")
QUANTIFIERS = words("all any each every no some")

# Nouns

ACRONYMS = words("""
    api cpu css csv doi eu faq gdp gps gtin html http iata icao id ip iri isbn iso issn json pdf rdf
    rsvp sku sms tv uk uri url usa utc uuid vat wkt xml
""")
# Initials that begin like an ordinary word, and yet are read letter by letter.
SPELLED_OUT = words("HIV LED ROR SEC SEO SOC SUV")
ABBREVIATIONS = pairs("alt:alternative avg:average org:organization pref:preferred")
# Abbreviations only when they are the whole name, unlike the adjective in "longName".
SHORT_NAMES = pairs("""
    abbr:abbreviation abbrev:abbreviation desc:description lat:latitude lng:longitude lon:longitude
    long:longitude
""")
# Abbreviations that are no word in themselves, spelt out at the end of a name.
CLIPPED = pairs("""
    addr:address amt:amount dept:department headq:headquarters hq:headquarters pct:percentage
    qty:quantity
""")
# Often written as one word with "name", unlike "nick" or "sur", which make real ones.
KINDS_OF_NAME = words("alt common display family first full given last local long other short")
# Nouns whose second half would pass for a preposition.
COMPOUNDS = words("""
    add-on check-in check-out drop-off follow-up how-to log-in opt-in opt-out pick-up plug-in
    sign-in sign-up spin-off
""")
PREFIXES = words("anti co e ex inter multi non post pre re semi sub super vice x")
PROPER = words("""
    african american arab arabic asian australian brazilian british buddhist canadian catholic
    chinese christian dutch english european french german greek hindu indian irish islamic italian
    japanese jewish korean latin muslim nobel olympic portuguese roman russian scandinavian
    scottish spanish swedish swiss wikidata wikimedia wikipedia
""")
# After a capitalised word, these tell that it names a register: "Freebase ID".
REGISTER_ENTRIES = words("""
    article category gallery guid handle id identifier tag uri username uuid
""")
# Common nouns that often come before those.
REGISTERED = words("""
    account book business customer data device document employee event item job main object page
    person place product resource sensor service station student tax unique user
""")
IRREGULAR_PLURALS = pairs("""
    alga:algae alumnus:alumni analysis:analyses appendix:appendices axis:axes bacterium:bacteria
    cactus:cacti calf:calves child:children corpus:corpora crisis:crises criterion:criteria
    curriculum:curricula diagnosis:diagnoses echo:echoes embargo:embargoes foot:feet fungus:fungi
    genus:genera goose:geese half:halves hero:heroes hypothesis:hypotheses knife:knives
    larva:larvae leaf:leaves life:lives locus:loci louse:lice man:men matrix:matrices medium:media
    mouse:mice nucleus:nuclei oasis:oases ox:oxen person:people phenomenon:phenomena
    potato:potatoes quiz:quizzes radius:radii shelf:shelves spectrum:spectra stimulus:stimuli
    stratum:strata synopsis:synopses taxon:taxa thesaurus:thesauri thesis:theses thief:thieves
    tomato:tomatoes tooth:teeth tornado:tornadoes torpedo:torpedoes vertex:vertices
    volcano:volcanoes wife:wives wolf:wolves woman:women
""")
# Plurals in -s that the rules would form, or undo, wrongly.
PLAIN_PLURALS = words("""
    ache avalanche brownie bureau cache caiman calorie cookie czech epoch german guru headache
    human matriarch menu monarch movie niche ottoman patriarch plateau prairie roman rookie selfie
    shaman stomach talisman tech tie tranche zombie
""")
SINGULARS_IN_S = words("""
    alias asbestos atlas bias canvas chaos cosmos ethos gas gens iris lens metropolis pancreas
    pelvis tennis
""")
INVARIABLE = words("""
    aircraft chassis corps deer fish headquarters means offspring series sheep spacecraft species
    subspecies watercraft
""")
UNCOUNTABLE = words("""
    access accessibility advice alcohol athletics audio availability baggage care clothing
    consumption content copyright coverage data diabetes documentation economics electricity
    employment entertainment equipment ethics evidence feedback funding furniture genetics guidance
    gymnastics hardware health help humidity inflation info information infrastructure insurance
    knowledge legislation linguistics literature livestock logistics luggage mathematics media
    metadata money mortality music news nutrition physics politics pollution precipitation progress
    provenance rainfall research software staff storage traffic training transport unemployment
    water weather wildlife
""")
# Nouns that say what the subject is, even with their complement: "member of team".
MEMBERS = words("instance member part participant subclass")
# Nouns that call for "of": "is member" means "is a member of".
RELATIONAL = MEMBERS | words("""
    ancestor author border capital child citizen component creator descendant director editor
    element employee father founder friend head leader mother neighbor neighbour owner parent
    partner predecessor president resident sibling spouse student subject subset successor variant
    version
""")
# After a word in -s, these show it to be a plural and not a verb: "offers count".
TALLIES = words("count list number total")
# Nouns of which a thing has one, so that they take "the".
UNIQUE = words("""
    basis birth birthplace capital center centre complement death domain end father head
    headquarters intersection inverse location mother negation opposite origin range result seat
    source start subject target topic union
""")
# Nouns whose values are quantities, which take "the" as well.
QUANTITIES = words("""
    age altitude amount area count date density depth diameter distance duration elevation height
    latitude length longitude mass percentage population price radius size speed temperature total
    weight width
""")

# Adjectives

ADJECTIVES = words("""
    absent active adjacent adverse akin alive analogous applicable available aware broader capable
    close coincident compatible concurrent congruent consistent contemporary dead dependent
    derivative different disjoint distinct due effective eligible endemic equal equivalent essential
    exempt famous fond free friendly full greater higher homologous identical incompatible
    inconsistent independent indigenous larger less lesser live lower more narrower native necessary
    next older online open optional orthogonal parallel present previous prior private proprietary
    public relative relevant responsible rich safe same similar smaller specific subordinate
    superior transitive true typical unique useful valid worthy younger
""")
# Before "of", any other adjective is a noun: "is a relative of".
ADJECTIVES_WITH_OF = words("aware capable fond free full independent true typical worthy")
POSTPOSED = words("available due eligible online responsible")
DIRECTIONS = words("""
    ahead downstream east inside left north northeast northwest outside south southeast southwest
    upstream west
""")
NOUNS_LIKE_ADJECTIVES = words("""
    bible cable constable crucible deliverable observable syllable table timetable variable
    vegetable
""")
# The noun that an adjective leaves unsaid when it stands alone.
IMPLIED_NOUNS = pairs("""
    broader:concept first:item last:item narrower:concept next:item previous:item spatial:extent
    temporal:extent
""")
# The preposition that a word leaves unsaid when it stands alone.
IMPLIED_PREPOSITIONS = pairs("""
    adjacent:to affiliated:with associated:with attached:to based:in bounded:by compatible:with
    connected:to contained:in derived:from different:from disjoint:with enclosed:by encompassed:by
    equal:to equivalent:to identical:to included:in linked:to located:in married:to related:to
    same:as similar:to situated:in surrounded:by
""")

# Verbs

# Hardly ever nouns, in any form.
VERBS = words("""
    absorb accept accompany achieve acquire activate adjoin administer adopt advise affect agree
    allow amend analyse analyze annotate appear apply approve arrive assess assign assume attach
    attend avoid bear become begin believe belong bind bring buy carry celebrate cite close co-occur
    coincide collaborate commence compile comply compose compress comprise concern confirm conform
    connect consist consolidate constitute constrain consume contain continue contradict contribute
    converge convey cooperate correct create critique decide declare define deliver denote depend
    depict derive describe destroy detect determine develop diagnose die differ direct disable
    disagree discover discuss dispute disrupt distribute eat elaborate emit employ enable enclose
    encode encompass endorse enforce ensure entail enter establish evaluate examine exclude execute
    exist expect expire explain expose express extend follow forbid fulfil fulfill generate get give
    govern grow happen illustrate implement imply improve include incorporate indicate induce infect
    inform inhabit inherit inhibit initiate insert inspire instantiate interact interconnect
    intersect introduce invalidate invent involve know learn lend lose maintain manage marry meet
    mention modify motivate observe obtain occupy occur open operate oppose originate oversee own
    participate perform pertain pollinate possess precede predict prefer prepare preserve prevent
    prohibit propose protect prove provide publish qualify receive recommend reduce refer refine
    refute regulate reject relate remove replace represent require reside resolve restrict retract
    reveal revise ridicule see seek sell send serve sing solve speak stimulate succeed suggest
    supersede supervise suppress surpass surround take teach tell threaten transform translate
    transmit transpose undergo understand validate vary violate wear write
""")
# The verbs above that are nouns when they name a class.
VERBS_AS_NOUNS = words("""
    bear close concern critique die dispute express insert meet mention preserve take transform wear
""")
# Nouns too, but a label in -s is more often the verb: "uses", "borders".
VERBS_IN_S = words("""
    attack border cause complement complicate control convert cover cross decrease dislike displace
    drive end equal estimate exhibit feed finish fund hate help hold host impact import increase
    influence lack lead like love make manifest manufacture match measure meter monitor need offer
    overlap override pay play practice produce reference repeal run share show start study support
    touch treat trigger use visit want win
""")
# Nouns too, and verbs only before a preposition: "results in", but "results".
VERBS_WITH_PREPOSITION = words("""
    act answer come compete correspond deal drain fall fight flow fly go graduate grant join lie
    link live look map merge move pass point rely reply report respond result return stand star
    stem stop travel vote work
""")
# Past tenses that no rule undoes. Those of the second list are participles as well.
PAST_TENSES = pairs("""
    ate:eat became:become began:begin came:come drew:draw drove:drive fell:fall flew:fly gave:give
    grew:grow knew:know ran:run sang:sing spoke:speak took:take underwent:undergo went:go wore:wear
    wrote:write
""")
PAST_PARTICIPLES = pairs("""
    bought:buy bound:bind brought:bring built:build caught:catch fed:feed fought:fight found:find
    held:hold kept:keep led:lead lost:lose made:make met:meet paid:pay said:say sent:send sold:sell
    sought:seek taught:teach told:tell won:win
""")
PARTICIPLES = words("""
    begun born borne broken chosen done drawn driven eaten flown forbidden given grown hidden known
    overseen seen shown spoken stolen sung taken undertaken worn written
""")
# Participles only before a preposition: "read by", but "read count".
PLAIN_PARTICIPLES = words("cast cut hit put read run set shot split")
NOUNS_IN_ED = words("""
    bed breed creed deed feed hundred infrared need reed riverbed seabed seed shed sled speed
    testbed watershed weed
""")
# Their past is active even before a preposition: "died in", never "is died in".
INTRANSITIVE = words("""
    act appear arrive begin belong collaborate compete consist contribute die end exist fight
    graduate happen live occur originate participate play reside result serve star start study vote
    work
""")
# Done once and for all, so told in the past: "was born in".
EVENTS = words("""
    acquired appointed awarded born built buried composed created designed destroyed directed
    discovered educated elected established founded invented killed nominated painted produced
    published recorded released retrieved written
""")
# Alone, these participles head a date.
DATED = pairs("""
    accepted:acceptance accessed:access born:birth completed:completion copyrighted:copyright
    created:creation deleted:deletion died:death dissolved:dissolution ended:end
    established:establishment founded:founding issued:issue modified:modification opened:opening
    posted:posting published:publication released:release retrieved:retrieval started:start
    submitted:submission updated:update
""")
# Forms in -ing that are not nouns, unlike "rating" or "building".
ONGOING = pairs("""
    adjoining:adjoin bordering:border containing:contain depicting:depict featuring:feature
    following:follow neighboring:neighbor neighbouring:neighbour overlapping:overlap
    preceding:precede starring:star
""")
# Verbs even without an ending ("speak language"), unlike "direct" or "open".
TRANSITIVE = words("""
    attend contain describe eat follow include know own provide receive require sell speak take
    teach write
""")
