"""What people call their columns, in English and Spanish. Earlier names are preferred."""

import re
import unicodedata
from collections.abc import Sequence

NAMES = {
    "year": "year yr years yyyy ano anio anos anno season temporada",
    "count": "count counts conteo recuento nests nest nidos nidadas clutches nesters females "
    "hembras anidantes hatchlings crias neonatos abundance abundancia n number numero total "
    "cantidad value valor",
    "site": "site sitio beach playa sector rookery location localidad island isla population "
    "poblacion replicate",
    "season": "season temporada year yr ano anio",
    "date": "date fecha yyyymmdd yyyymm night noche time datetime",
    "day": "day dia doy",
    "month": "month mon mo mm mes seas",
    "index": "anom anomaly anomalia index indice value valor data",
    "stock": "stock spawners ssb nesters females hembras anidantes adults adultos s",
    "recruits": "recruits recruitment reclutas reclutamiento hatchlings crias neonatos r",
    "length": "scl ccl length carapace longitud largo talla lcc lrc size",
    "turtle": "turtle tortuga tag marca id individual animal female hembra",
    "nested": "nested nest anido anidacion laid",
}
MONTHS = [
    "january enero",
    "february febrero",
    "march marzo",
    "april abril",
    "may mayo",
    "june junio",
    "july julio",
    "august agosto",
    "september septiembre setiembre",
    "october octubre",
    "november noviembre",
    "december diciembre",
]
_INITIALS = "djfmamjjasondj"


def words(text: object) -> list[str]:
    """Small letters with no accents: "Nº deNidos (2)" gives no, de, nidos, 2."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(text))
    bare = (c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", "".join(bare).casefold())


def matching(role: str, headings: Sequence[str]) -> list[int]:
    """The headings that best fit a role: its very name, or else one that contains it."""
    split = [words(heading) for heading in headings]
    names = NAMES[role].split()
    for name in names:
        if exact := [i for i, parts in enumerate(split) if parts == [name]]:
            return exact
        if len(name) > 1 and (partial := [i for i, parts in enumerate(split) if name in parts]):
            return partial
    return []


def month_number(text: str) -> int | None:
    """From a name or its start, or the middle month of a season such as DJF."""
    word = "".join(words(text))
    if len(word) < 3:
        return None
    for number, names in enumerate(MONTHS, 1):
        if any(name.startswith(word) for name in names.split()):
            return number
    return _INITIALS.index(word) + 1 if len(word) == 3 and word in _INITIALS else None
