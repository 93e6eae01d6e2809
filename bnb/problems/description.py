"""What a problem says of itself, for files and the command line."""

from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, TypeVar

from bnb.problems.validation import MAX_JOBS

DrawT = TypeVar("DrawT", bound=Callable[..., Any])


class Column(NamedTuple):
    """A field of times. One that a table need not have is otherwise zero."""

    field: str
    headings: str = ""  # what people call it, in lower case and without spaces or "time"
    required: bool = True
    is_matrix: bool = False  # a column for each following job


RELEASE = Column(
    "release",
    "release releases r rj ri head heads ready arrival earlieststart notbefore startnoearlierthan",
    False,
)
PROCESSING = Column("processing", "processing p pj pi proc process duration durations length body")
KEYWORDS = (  # columns for the keyword arguments that a problem may take
    Column("due", "due d dj duedate duedates dueby promised promise shipby"),
    Column("weight", "weight weights w wj"),
    Column(
        "deadline",
        "deadline deadlines latestfinish latestend finishby mustfinishby mustshipby nolaterthan "
        "finishnolaterthan",
    ),
    Column(
        "precedence",
        "precedence precedences predecessor predecessors pred preds depends dependson dependency "
        "dependencies prerequisite prerequisites after deps requires follows mustfollow "
        "precededby blockedby waitsfor",
    ),
    Column("successors", "successor successors"),  # the same field, from the other side
    Column(
        "eligible",
        "eligible eligibility eligiblemachines allowedmachines possiblemachines compatiblemachines",
    ),
    Column("initial_setup", "initialsetup firstsetup"),
)
INSTANTS = ("release", "due", "deadline")  # which a table may give as dates


class Option(NamedTuple):
    """Annotates a generator's argument, which makes it an option of `bnb generate`."""

    help: str
    low: int = 0
    high: int = 10**6


Seed = Annotated[int, Option("the same seed draws the same instance", high=2**63 - 1)]
Longest = Annotated[int, Option("the longest processing time", 1, 10**9)]
Machines = Annotated[int, Option("how many parallel machines", 1)]
Spread = Annotated[float, Option("the longest head or tail, over a machine's mean load")]


class Generator(NamedTuple):
    draw: Callable[..., Any]  # an instance, from the number of jobs and then the options
    help: str
    max_jobs: int


GENERATORS: dict[str, Generator] = {}


def generator(family: str, help: str, max_jobs: int = MAX_JOBS) -> Callable[[DrawT], DrawT]:
    def register(draw: DrawT) -> DrawT:
        GENERATORS[family] = Generator(draw, help, max_jobs)
        return draw

    return register
