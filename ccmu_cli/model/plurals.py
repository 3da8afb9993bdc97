"""The plural of a noun from `words`. A word that is not English is left as it is."""

from __future__ import annotations

import re

_IRREGULAR = dict(
    pair.split(":")
    for pair in [
        "person:people",
        "child:children",
        "man:men",
        "woman:women",
        "alumnus:alumni",
        "criterion:criteria",
        "curriculum:curricula",
        "practicum:practica",
        "quiz:quizzes",
        "shelf:shelves",
        "hero:heroes",
        "staff:staff",
        "faculty:faculty",
        "personnel:personnel",
        "aircraft:aircraft",
        "series:series",
        "people:people",
        "children:children",
        "men:men",
        "women:women",
        "alumni:alumni",
        "youth:youth",
        "projekt:projekte",
        "kurs:kurse",
        "thema:themen",
        "gruppe:gruppen",
        "kind:kinder",
        "klasse:klassen",
        "schule:schulen",
        "studente:studenti",
        "progetto:progetti",
        "corso:corsi",
        "gruppo:gruppi",
        "alunno:alunni",
        "leerling:leerlingen",
        "groep:groepen",
        "cursus:cursussen",
        "elev:elever",
    ]
)
_FOREIGN = re.compile(
    r"[^\x00-\x7f]|kt|ij|aa|ii|uu|cz|sz|schu|(nehmer|werber|treuer|achter|ierende|ung|platz)$"
    r"|^(vak|elevi|siswa|mahasiswa|kelompok|proyek|projek|proje|grup|grupp|kurssi|termin|fach)$"
    r"|[^aeiou][iu]$(?<!taxi)(?<!menu)(?<![cg]pu)"
)
_HEAD = re.compile(r"(.*?)(\w+)((?: (?:of|in|for|to|with|at) .*)?)", re.S)


def plural(noun: str) -> str:
    if not (match := _HEAD.fullmatch(noun)):
        return noun
    before, word, after = match.groups()
    lower = word.lower()
    if irregular := _IRREGULAR.get(lower):
        word = irregular.upper() if word.isupper() else word[0] + irregular[1:]
    elif word.isascii() and word.isalpha() and word.isupper():
        word += "" if word.endswith("S") else "s"
    elif word.isalpha() and noun.isascii() and not _FOREIGN.search(lower):
        word = _regular(word)
    return before + word + after


def _regular(word: str) -> str:
    if word.endswith("sis"):
        return word[:-2] + "es"
    if word.endswith(("ss", "us", "x", "z", "ch", "sh")):
        return word + "es"
    if re.search("[^aeiou]y$", word):
        return word[:-1] + "ies"
    # A heading such as Students is a plural already.
    return word if word.endswith("s") else word + "s"
