"""Which full stops belong to the word before them."""

import re

from ccg.wordlist import word_set

_TITLES = word_set(
    """Mr Mrs Ms Messrs Mme Mlle Dr Drs Prof Rev Hon Fr St Mt Ft Sen Sens Rep Reps Gov Pres Gen Col Maj Capt Cmdr Lt
    Sgt Cpl Pvt Adm Supt Insp Det Atty Brig Lieut Msgr"""
)
_LEAD_INS = word_set("e.g i.e cf viz vs v approx ca p.s")
_BEFORE_NUMBERS = word_set(
    """no nos vol vols ch chap sec sect art para fig figs eq eqs ref refs p pp op ver ed ep ex ext est tel apt rm ste
    pt tab tabs tbl chs app suppl thm mar sat sun wed c b d mm"""
)
_ANYWHERE = word_set(
    """etc al inc corp co ltd llc plc bros dept univ assn govt jr sr esq ave blvd rd hwy ibid seq ff eds incl misc
    cont oz lb lbs ft sq yd tsp tbsp hr hrs yr yrs ph ps jan feb apr jun jul aug sep sept oct nov dec mon tue tues thu
    thur thurs fri ala ariz calif colo conn fla ga kan ky md mich minn neb nev okla tenn va vt wis wyo"""
)
_LISTED = {title.lower() for title in _TITLES} | _LEAD_INS | _BEFORE_NUMBERS | _ANYWHERE
MONTHS = word_set("January February March April May June July August September October November December")
_INITIALS = re.compile(r"[A-HJ-Z]|(?:[A-Za-z]|[A-Z][a-z])(?:\.[A-Za-z])+")


def is_abbreviation(word: str, following: str) -> bool:
    """Whether a full stop between `word` and the text `following` marks an abbreviation."""
    if len(word) > 1 and word.isalpha() and word.lower() not in _LISTED:
        return False
    return (
        never_ends_sentence(word)
        or word.lower() in _ANYWHERE
        or bool(_INITIALS.fullmatch(word))
        or (word.lower() in _BEFORE_NUMBERS and any(map(str.isdigit, following[:2])))
    )


def never_ends_sentence(word: str) -> bool:
    """Whether this is an abbreviation that leads on to something, such as a title."""
    return word.lower() in _LEAD_INS or (word[:1].isupper() and word.title() in _TITLES)


def may_be_abbreviation(word: str) -> bool:
    return is_abbreviation(word, "1")
