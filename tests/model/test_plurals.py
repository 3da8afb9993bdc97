import pytest

from ccmu_cli.model.phrases import counted, ordinal

PLURALS = {
    "student": "students",
    "Person": "People",
    "class": "classes",
    "thesis": "theses",
    "activity": "activities",
    "day": "days",
    "coach": "coaches",
    "campus": "campuses",
    "TA": "TAs",
    "PhD student": "PhD students",
    "field of study": "fields of study",
    "Students": "Students",
    "Projekt": "Projekte",
    "Schüler": "Schüler",
    "Teilnehmer": "Teilnehmer",
    "opiskelija": "opiskelija",
    "öğrenci": "öğrenci",
    "学生": "学生",
    "студент": "студент",
    "alumno": "alumnos",
    "<b>": "<b>",
}


@pytest.mark.parametrize(("one", "several"), PLURALS.items())
def test_a_noun_is_counted(one, several):
    assert (counted(1, one), counted(2000, one)) == (f"1 {one}", f"2,000 {several}")


def test_ordinals():
    assert " ".join(map(ordinal, (1, 2, 3, 4, 11, 12, 21, 113))) == (
        "1st 2nd 3rd 4th 11th 12th 21st 113th"
    )
