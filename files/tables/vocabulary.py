"""The headers that tables usually have, those of SAP, Epicor, JobBOSS, Odoo and ERPNext among them, and their roles.

A squeezed header has only its letters and digits, in lower case. A header's rank for a role is the index of the pattern
that it matches, so 0 is the likeliest.
"""

from __future__ import annotations

import re
import unicodedata
from enum import Enum, StrEnum, auto
from functools import cache, lru_cache
from typing import NamedTuple


class Role(StrEnum):
    """What a column is for. The value is its name in `--column ROLE=HEADER`."""

    PART = "part"  # what is made
    JOB = "job"  # the order that a booking belongs to
    PLAN = "plan"  # which of a part's alternative routings
    OPERATION = "operation"  # the step's number, or else its name
    OPERATION_NAME = "operation-name"
    MACHINE = "machine"
    ALTERNATIVES = "alternatives"  # machines of which any will do
    ROUTING = "routing"  # all the steps in one cell
    TIME = "time"
    RATE = "rate"  # the cost of a unit of time
    DEMAND = "demand"
    START = "start"  # when a booking began
    PER = "per"  # how many pieces a time is for
    SETUP = "setup"
    LOT = "lot"  # the lot size
    TRIP = "trip"  # the pieces that travel together
    COMPLETED = "completed"  # the pieces that one booking finished
    FROM = "from"
    TO = "to"
    FLOW = "flow"
    ONE_MACHINE = "one-machine"  # machines whose names must not be split into lists
    STEPS = "steps"  # a column for each step
    STATUS = "status"  # marks rows that are to be left out
    EVENT = "event"  # whether a row is the start or the completion of a booking
    RETURNS = "returns"  # no column, but the user's word on operations that come back
    ORDER_QUANTITY = "order-quantity"
    ACTUAL_TIME = "actual-time"  # the time that one booking took
    END = "end"  # when a booking ended
    UNIT = "unit"  # the unit of the times beside it


# Only a header or the cells can give a column one of these roles.
_INFERRED_ROLES = (Role.ORDER_QUANTITY, Role.ACTUAL_TIME, Role.UNIT)
# The roles that the user can give.
ROLES = tuple(role for role in Role if role not in _INFERRED_ROLES)

_ID = "(?:no|nr|num|number|nummer|id|code|ref|key|번호|코드)"
_NAME = "(?:name|desc|description|text|명)"
_PART = "(?:parts?|item|product|component|article|sku|teil|teile|artikel|pieza|부품|품목|제품)"
_MACHINE = (
    "(?:machine|mach|mc|workcent(?:er|re)|workcn?tr|wkctr|wrkctr|wc|resource|workstation|equipment|maschine|"
    "arbeitsplatz|maquina|postedecharge|기계|설비|장비|작업장)"
)
_OPERATION = "(?:operation|oper|opn|opr|op|arbeitsgang|vorgang|operacion|공정)"
_SEQUENCE = "(?:sequence|seq|순서|순번)"
_ROUTE = "(?:route|routing|plan|processplan|arbeitsplan|gamme|ruta|경로|공정계획|라우팅)"
_OTHER = "(?:alt|alternate|alternative|usable|eligible|capable|candidate|possible|allowed|backup|대체)"
_QUANTITY = "(?:demand|qty|quantity|volume|vol|usage|units|pieces|pcs|menge|bedarf|quantite|수요|수요량|수량|생산량)"
_QTY = "(?:qty|quantity)"
_YEAR = "(?:annual|annually|yearly|(?:per|a)?(?:year|yr|annum)|pa|jahres|연간)"
_UNIT = "(?:(?:in)?(?:s|secs?|seconds|mins?|minutes|h|hrs?|hours|h*mm(?:ss)?))"
_TIME = "(?:times?|hours|hrs|minutes|mins?)"
_EACH = "(?:(?:per)?(?:unit|piece|part|pc|each)|per(?:lot|batch|[0-9]+(?:pcs|pieces|units|parts)?))"
_HOUR = "(?:(?:per)?(?:h|hr|hour|min|minute))"
_WORK = f"(?:run|running|cycle|process|processing|proc|machining|machine|{_OPERATION}|unit|piece|std|standard)"
_WHEN = "(?:date|time|timestamp|ts|dt|on|at){0,2}"
_PLACE = "(?:machine|workcent(?:er|re)|wc|resource|(?:work)?station|department|dept|location|area|facility|node)"
_STEP = f"(?:step|stage|station|process|task|schritt|단계|{_SEQUENCE}|{_OPERATION}|{_MACHINE})"

# For each role, the likeliest header first. Patterns match a whole header once it is squeezed.
_PATTERNS = {
    Role.PART: [
        f"{_PART}{_ID}?|pn|품번|sachnummer|matnr|plnbez",
        f"(?:material|job|piece|drawing|assembly){_ID}|job",
        f"(?:{_PART}|job){_NAME}|품명|material|piece|parttype",
        f"productionitem|itemtomanufacture|product(?:tmplid|template|variant)|finishedgood|material{_NAME}|maktx|"
        "billofmaterials?",
    ],
    Role.JOB: [
        f"(?:job|case|mo|(?:production|prod|manufacturing|mfg|shop|job)order|(?:fertigungs)?auftrags?|작업지시){_ID}?|"
        "aufnr|productionid|caseconceptname",
        f"(?:workorder|wo|travell?er){_ID}?",
        f"order{_ID}?",
    ],
    Role.PLAN: [
        f"{_OTHER}?{_ROUTE}(?:{_ID}|name|version|alt|alternative)?",
        "alt|alternate|alternative|variant",
        "(?:group|grp)counter|grc|plnal|plangruppenzahler|alt(?:ernate)?method",
    ],
    Role.OPERATION: [
        f"{_OPERATION}(?:{_SEQUENCE}|order|step)?(?:no|nr|num|number|nummer|번호)|{_OPERATION}(?:{_SEQUENCE}|order|step)|"
        "vornr|operationactivity|opac|operact|vorgangs(?:nr|nummer)",
        f"{_OPERATION}(?:id|code)?",
        f"(?:routing|route|process)?(?:{_SEQUENCE}|step|task|stage|schritt){_ID}?",
        f"process|activity{_ID}?",
    ],
    Role.OPERATION_NAME: [
        f"(?:{_OPERATION}|step|task|process){_NAME}",
        f"activity{_NAME}|{_OPERATION}(?:shorttext|service)|ltxa1|conceptname|operationidsname",
    ],
    Role.MACHINE: [
        f"(?:primary|main)?{_MACHINE}{_ID}?|arbpl",
        f"{_MACHINE}(?:s|{_NAME}|type|group)|station{_ID}?|poste",
        f"{_MACHINE}(?:grp|group){_ID}?|{_MACHINE}used|station{_NAME}|orgresource|wcvendor",
    ],
    Role.ALTERNATIVES: [f"{_OTHER}{_MACHINE}s?{_ID}?|{_MACHINE}(?:options|alternatives)|alternatives"],
    Role.ROUTING: [
        f"{_MACHINE}s?(?:{_SEQUENCE}|{_ROUTE}|order|path|flow|visited)(?:operations?)?|{_SEQUENCE}of(?:{_MACHINE}|operation)s",
        f"(?:part|process)?(?:route|routing|routings|path|flow)|{_ROUTE}|공정순서",
        f"(?:{_OPERATION}s?|process|routing)?{_SEQUENCE}|operations|steps|process",
    ],
    Role.TIME: [
        f"{_WORK}*{_TIME}{_EACH}?{_UNIT}?{_EACH}?|(?:stuck|bearbeitungs|maschinen)?zeit|temps|tiempo|(?:가공|작업|공정|표준)?시간",
        f"total(?:{_OPERATION}|processing|run)?times?|duration{_UNIT}?|dauer|duree|run|cycle",
        f"vgw02|prod(?:uction)?(?:standard|std)|timecycle(?:manual)?|(?:manual|default)duration|(?:batch|lot)time{_UNIT}?|"
        f"(?:run|cycle){_UNIT}{_EACH}?|{_WORK}*sec(?:ond)?s{_EACH}?",
    ],
    Role.RATE: [
        f"(?:hourly|hour|cost|{_MACHINE})*rates?(?:usd|eur|gbp)?{_HOUR}?|(?:machine)?cost{_HOUR}|hourlycost|"
        "(?:maschinen)?stundensatz|tauxhoraire|임률|시간당비용",
        "(?:labou?r|burden|overhead|shop)rate|satz|costshour",
    ],
    Role.DEMAND: [
        f"{_YEAR}(?:production|sales)?{_QUANTITY}+|{_QUANTITY}+{_YEAR}|eau",
        f"(?:part|total)?demand(?:{_QUANTITY})?|demande|demanda|bedarf|수요량?",
        f"(?:monthly|weekly|daily){_QUANTITY}|{_QUANTITY}(?:per)?(?:month|week|day)|(?:production)?vol(?:ume)?|생산량|forecast",
        f"(?:order|total|production|required)?{_QTY}|menge|stuckzahl|quantite|cantidad|수량",
        f"(?:batch|lot)(?:size|{_QTY})|losgrosse|로트크기",
        "pieces|pcs|units",
    ],
    Role.START: [
        f"act(?:ual)?start{_WHEN}|isdd|isdz|iststart",
        f"(?:{_OPERATION}|job|work)?(?:start|started|begin|beginn|clock(?:ed)?(?:in|on)|시작){_WHEN}|(?:date|time)start(?:ed)?|"
        "(?:event|time)?timestamp|fromtime|timein|start(?:zeit|datum)|시작(?:일|일시|시간|시각)",
        f"(?:planned|plan|scheduled|sched|earliest)start{_WHEN}",
        "(?:work|booking|posting|transaction|tran|labou?r|event|confirmation)?date(?:time)?|datum|budat",
    ],
    Role.PER: [
        f"(?:time)?(?:per|basis)|(?:base|per|reference){_QTY}|bmsch|basismenge|(?:pieces|parts|pcs|qty)percycle|"
        "stdformat|runmethod|cycleunit"
    ],
    Role.SETUP: [
        f"(?:est|act|actual|std)?(?:setup|set|changeover){_TIME}?{_UNIT}?{_EACH}?|{_TIME}setup|rustzeit|vgw01"
    ],
    Role.LOT: [f"(?:batch|lot)(?:size|{_QTY})|losgrosse|로트크기"],
    Role.TRIP: [f"(?:pieces|parts|pcs|units|{_QTY})(?:per|a)(?:trip|move)|transfer(?:batch|lot)(?:size|{_QTY})?"],
    Role.COMPLETED: [
        f"(?:total)?(?:completed?|good|produced|confirmed|labou?r|actrun){_QTY}|{_QTY}(?:completed?|good|produced|done)|"
        "(?:confirmed)?yield|lmnga|gutmenge"
    ],
    Role.FROM: [f"(?:from|source|src|origin|von){_PLACE}?(?:{_ID}|name)?|{_PLACE}from"],
    Role.TO: [f"(?:to|destination|dest|dst|target|nach){_PLACE}?(?:{_ID}|name)?|{_PLACE}to"],
    Role.FLOW: [
        f"(?:total|material|{_YEAR}|daily|weekly|monthly|numberof|noof)?(?:flows?|trips|loads|moves|volume)"
        "(?:(?:per)?(?:year|yr|month|week|day|shift))?",
        f"{_YEAR}?{_QUANTITY}|frequency|count|amount|pallets",
        "weight|value|intensity",
    ],
    Role.EVENT: ["lifecycle(?:transition)?|transition|event(?:type|kind)"],
    # The rest are found by their headers only, and count only in a log.
    Role.ORDER_QUANTITY: [
        f"(?:(?:work|production|total)?order|wo|job|mo|make|prod|product|run|planned|for|target|{_OPERATION}){_QTY}|"
        f"{_QTY}(?:ordered|to(?:make|produce|manufacture))|gamng|mgvrg|auftragsmenge"
    ],
    Role.ACTUAL_TIME: [
        f"(?:actual|act|elapsed|real|booked)(?:{_WORK}|prod|labou?r|resource)*(?:{_TIME}|duration){_UNIT}?|istzeit|"
        f"(?:elapsed|span|(?:{_WORK}*{_TIME}|duration)(?:actual|elapsed|spent|worked|booked)){_UNIT}?",
        f"labou?r(?:hrs|hours)|totaltime{_UNIT}",
    ],
    Role.END: [
        f"(?:act|actual)?(?:end|ended|finish|finished|completed?|completion|clockout|stop){_WHEN}|totime|dateend"
    ],
}

# The header of Cellwright's own workbooks, as the patterns rank it, so that reading one need not compile them.
OWN_HEADER = {
    "Part": {Role.PART: 0},
    "Demand": {Role.DEMAND: 1, Role.FLOW: 1},
    "Plan": {Role.PLAN: 0, Role.ROUTING: 1},
    "Operation": {Role.OPERATION: 1},
    "Operation name": {Role.OPERATION_NAME: 0},
    "Machine": {Role.MACHINE: 0},
    "Time": {Role.TIME: 0},
    "Rate": {Role.RATE: 0},
}
# It ends with this title if the shop is in a hall, or has pieces per trip.
OWN_TRIP_TITLE = "Pieces per trip"

# Ranks from which a header says less.
VAGUE_ROUTING = 2  # As often heads the numbers of steps.
PLAN_COUNTER = 2  # Plans only where a part has several.
MERE_DATE = 3  # Does not make a table a log.
QUANTITY = 3  # In a log, it is that of an order.
DOUBTFUL_DEMAND = 5  # If it varies within a part, it counts something else than demand.

_NUMBERED = {
    Role.STEPS: rf"(?:{_STEP}{_ID}?|o)([0-9]{{1,6}}){_MACHINE}?|([0-9]{{1,6}})(?:st|nd|rd|th|차)?{_STEP}",
    Role.TIME: rf"(?:{_STEP}|run)?(?:time|t){_STEP}?([0-9]{{1,6}})|{_STEP}([0-9]{{1,6}})(?:run)?time",
    Role.RATE: rf"rate([0-9]{{1,6}})|{_STEP}([0-9]{{1,6}})rate",
}
_COMMON_ROLES = frozenset(
    [
        Role.PART,
        Role.PLAN,
        Role.OPERATION,
        Role.OPERATION_NAME,
        Role.MACHINE,
        Role.ALTERNATIVES,
        Role.ROUTING,
        Role.TIME,
        Role.RATE,
        Role.DEMAND,
    ]
)
_OTHER_HEADERS = (
    "name|description|notes?|comments?|remarks?|costs?|price|weight|dimensions|materials|supplier|customer|date|"
    "shifts?|capacity|value|parameter|setting|operator|identifier|type|location|department"
)
# Words for what neither orders a part's steps, nor tells its routings apart, nor counts its pieces.
_UNRELATED = (
    "desc|memo|note|comment|remark|cost|price|weight|mass|length|width|height|diameter|thick|colou?r|supplier|"
    "vendor|customer|shift|capacity|operator|worker|employee|crew|user|dep(?:artmen)?t|plant|werks|company|site|"
    "status|tool|scrap|reject|priority|prefer|primary|family|class|category|efficiency|setup|queue|wait|lead|due|"
    "valid|modified|changed|created|updated|approv|author|uom|currency|stock|controlkey|steus|fixture|skill|alloy|"
    "(?:move|transfer|transport)(?:time|hrs|hours)|^(?:year|cell|kg|lbs?|rank|choice|men|value)$"
)
# Words in the header of a part's own number that say that it counts pieces, and that it does not.
_COUNTING = (
    "qty|quant|cantid|demand|bedarf|menge|anzahl|stuck|volum|annual|yearly|jahres|sales|sold|usage|pcs|pieces|수량"
)
_NOT_COUNTING = (
    "draw|dwg|zeichn|group|grp|gruppe|type|grade|level|planner|buyer|material|gauge|thk|diam|dimension|depth|radius|"
    "tol|area|gewicht|preis|lange|breite|werk|kunde|labou?r|time|date|days|hours|percent|location|"
    "^(?:bin|dia|od|size|line|page)$|(?:id|no|nr|num|number|nummer|code|seq|mm|kg|lbs?|inch)$"
)
# What an export puts before a field's name: `JobOper_OprSeq`, `PLPO-VORNR`, `Operations/Work Center`.
_TABLE_NAME = (
    r"(?i)^(?:(?:job|part|labor|eco)(?:head|oper|opdtl|opr|dtl|asmbl|rev)?[._]|(?:plpo|plko|mapl|crhd|af..)[-._~]|"
    r"(?:operations?|work ?orders?)(?:_ids)?/)(?=...)"
)
_TOTAL = re.compile(r"(?:.+ |sub-?|grand)?totals?(?::| for .+)?|sum|summe|gesamt|합계|소계|총계", re.IGNORECASE)
_LONGEST_HEADER = 40
_MONTH = (
    "(?:jan(?:uary?)?|feb(?:ruary?)?|mar(?:ch|z)?|apr(?:il)?|ma[yi]|jun[ei]?|jul[yi]?|aug(?:ust)?|sep(?:t|tember)?|"
    "o[ck]t(?:ober)?|nov(?:ember)?|de[cz](?:ember)?)"
)
_WEEKDAY = "(?:(?:mon|tues|wednes|thurs|fri|satur|sun)day|mon|tue|wed|thu|fri|sat|sun)"
_CALENDAR_YEAR = "(?:20[0-9][0-9])"
# Squeezed headers that name a day, a week, a month or a quarter.
_PERIOD = (
    f"{_WEEKDAY}|{_CALENDAR_YEAR}?{_MONTH}(?:{_CALENDAR_YEAR}|[0-9][0-9])?|{_CALENDAR_YEAR}[01][0-9]|"
    f"{_CALENDAR_YEAR}?(?:day|week|wk|[ck]w|month|period|quarter|q)[0-9]{{1,3}}{_CALENDAR_YEAR}?|"
    f"{_CALENDAR_YEAR}w[0-9][0-9]?|[0-9][0-9]?[월月]"
)


class Event(Enum):
    """What a row of an event log records."""

    START = auto()
    COMPLETE = auto()
    OTHER = auto()  # A change of state at which no work begins or ends.


_EVENT_WORDS = {
    Event.START: "start|started|begin|clockin",
    Event.COMPLETE: "complete|completed|end|ended|finish|finished|stop|clockout",
    Event.OTHER: "scheduled?|(?:re)?assign(?:ed)?|suspend(?:ed)?|resumed?|withdrawn?|(?:auto|manual)skip|[a-z]*abort",
}


class Meaning(NamedTuple):
    """The roles that a header could fill, each with its rank (0 is likeliest), and its step if it has a number."""

    ranks: dict[Role, int]
    step: tuple[Role, int] | None

    def __bool__(self) -> bool:
        return bool(self.ranks or self.step)


def squeezed(header: str) -> str:
    """Return only the letters and digits of `header`, in lower case and without accents."""
    plain = "".join(each for each in unicodedata.normalize("NFKD", header[:200].casefold()) if each.isalnum())
    return unicodedata.normalize("NFC", plain)


def spellings(header: str) -> list[str]:
    """Return the header squeezed whole, and then without a unit or remark in brackets."""
    return [squeezed(header), squeezed(re.sub(r"[(\[].*", "", header[:200], flags=re.DOTALL))]


@lru_cache(maxsize=4096)
def meaning(header: str) -> Meaning:
    """Return what the header says of its column. The first spelling of it that is known decides."""
    if header in OWN_HEADER:
        return Meaning(OWN_HEADER[header], None)
    if header.replace(".", "").isdigit():
        return Meaning({}, None)
    field = re.sub(_TABLE_NAME, "", header[:200]).replace("/", " per ")
    for text in dict.fromkeys(spellings(header) + spellings(field)):
        if len(text) > _LONGEST_HEADER:
            continue
        if ranks := _ranks(text):
            return Meaning(ranks, None)
        if step := _numbered_step(text):
            return Meaning({}, step)
    return Meaning({}, None)


def has_role(header: str, role: Role) -> bool:
    """Tell whether the header is a known one for the role, on whatever sheet it stands."""
    return role in meaning(header).ranks


@lru_cache(maxsize=1024)
def event_of(cell: str) -> Event | None:
    """Return the event that the cell names, such as `start` or `COMPLETE`, if it names one."""
    word = squeezed(cell)
    return next((event for event, words in _EVENT_WORDS.items() if re.fullmatch(words, word)), None)


def is_period(header: str) -> bool:
    """Tell whether the header names a day of the week, a week, a month or a quarter."""
    return bool(re.fullmatch(_PERIOD, squeezed(header)))


def is_total(cell: str) -> bool:
    """Tell whether the cell labels a row or a column of totals."""
    return bool(_TOTAL.fullmatch(cell))


def _ranks(text: str) -> dict[Role, int]:
    """Return each role that a squeezed header fits, with the number of the pattern that it matches."""
    ranks = {}
    for role, pattern in _compiled().items():
        if match := pattern.fullmatch(text):
            ranks[role] = (match.lastindex or 1) - 1
    return ranks


def _numbered_step(text: str) -> tuple[Role, int] | None:
    """Return the role and the step of a squeezed header such as `step2` or `time2`."""
    if not re.search("[0-9]", text):
        return None
    for role, pattern in _NUMBERED.items():
        if match := re.fullmatch(pattern, text):
            return role, int(match[1] or match[2])
    return None


@cache
def _compiled() -> dict[Role, re.Pattern[str]]:
    """Compile one pattern for each role, with a group for each rank."""
    return {role: re.compile("|".join(f"({each})" for each in ranked)) for role, ranked in _PATTERNS.items()}


@lru_cache(maxsize=4096)
def is_header_word(cell: str) -> bool:
    """Tell whether `cell` is a word that heads columns, in a routing table or any other, and is seldom a name."""
    return bool(_COMMON_ROLES & meaning(cell).ranks.keys() or re.fullmatch(_OTHER_HEADERS, spellings(cell)[1]))


def is_unrelated(header: str) -> bool:
    """Tell whether the header says that its column has no bearing on routes and volumes."""
    return bool(re.search(_UNRELATED, squeezed(header))) and "order" not in squeezed(header)


def is_revision(header: str) -> bool:
    """Tell whether the header names something of which a part or an order may have several, each with its own steps."""
    words = "rev|revision|version|issue|bom|assembly|asm|plnnr|plnfl|group|method|split|validfrom|effectivedate"
    field = squeezed(re.sub(_TABLE_NAME, "", header))
    return bool(re.fullmatch(f"(?:part|route|routing|tasklist)?(?:{words})(?:{_ID}|seq|level)?", field))


def is_order(header: str) -> bool:
    """Tell whether the header names something made once, such as a lot, though it is no known column of orders."""
    return bool(re.search(f"(?:order|auftrag|^[ps]o|lot|batch|charge|serial|ticket|run){_ID}?$", squeezed(header)))


def counts_pieces(header: str) -> bool | None:
    """Tell whether an unknown header says that its numbers are pieces, or None if it says nothing either way."""
    has_other_role = meaning(header).ranks.keys() - {Role.FLOW}
    if has_other_role or is_revision(header) or re.search(_NOT_COUNTING, squeezed(header)):
        return False
    return True if re.search(_COUNTING, squeezed(header)) else None
