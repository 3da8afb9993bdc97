"""Finds the column, or the columns, that tell one row from another."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence

from ccmu_cli.authoring.init.command import role_flags
from ccmu_cli.authoring.init.interview import Interview
from ccmu_cli.authoring.init.roles import IDS
from ccmu_cli.authoring.init.sheets.lexicon import is_only, noun_in, words_of
from ccmu_cli.authoring.init.sheets.rows import RowIds
from ccmu_cli.authoring.init.sheets.sheet import Field, Sheet, share, some
from ccmu_cli.files.tables.column import loose_key


def _is_name(one: Field) -> bool:
    """A team or a partner has a name too."""
    is_own = not one.says("partner", "choice") or one.says("part_of_name")
    return (
        one.kind == "text" and (one.says("name") or is_only(one.heading, "part_of_name")) and is_own
    )


def _merit(one: Field, is_form: bool) -> int:
    """How well a column names its row to a reader."""
    is_person = bool(noun_in(one.heading, "people"))
    if one.is_stamp:
        return 0
    if one.is_counter and (is_form or not one.parts or words_of(one.heading) in ("#", "no", "nr")):
        return 1
    if "response id" in words_of(one.heading) or (one.says("contact") and one.kind != "email"):
        return 1 if one.kind != "text" or is_form else 2
    if _is_name(one) and not one.says("part_of_name"):
        if noun_in(one.heading, "places", "hosts"):
            return 4
        return 5 if one.says("id") else 8
    if one.kind == "email":
        return 6
    if one.says("id") or is_person or one.heading.startswith(("N°", "Nº", "№")):
        return 7 if is_person and one.kind == "text" else 3 if one.is_counter else 5
    return 4 if one.kind == "text" and not one.says("partner", "group", "mix") else 2


def find_ids(
    sheet: Sheet, besides: Collection[Field], others: Sequence[Sheet], interview: Interview
) -> RowIds:
    """`besides` are columns that have another role."""
    if fixed := [one for one, role in sheet.fixed.items() if role in IDS]:
        return sheet.ids([one for one in fixed if sheet.fixed[one] == sheet.fixed[fixed[0]]])
    free = [one for one in sheet.fields if one not in besides and one.filled][:60]
    free = [one for one in free if not one.is_prose and (one.kind != "number" or one.is_whole)]
    merits = _possible_ids(sheet, free)
    usable = {ids: merit for ids, merit in merits.items() if _tells_apart(ids, merit)}
    if not usable:
        return (
            _widened(max(merits, key=merits.__getitem__), free, interview)
            if free
            else sheet.ids([])
        )
    fewest_gaps = min((ids.gaps for ids, merit in usable.items() if merit > 3), default=0)
    listed = {ids for ids, merit in usable.items() if merit > 2 and _is_listed(ids, others)}

    def preference(ids: RowIds) -> tuple[bool, bool, bool, float]:
        merit = usable[ids]
        return ids in listed, merit >= 3, ids.gaps <= fewest_gaps or merit < 3, merit

    best, *rest = sorted(usable, key=preference, reverse=True)
    official = [
        ids
        for ids in rest
        if usable[ids] >= 5 and ids.gaps <= best.gaps and not _is_name(ids.fields[0])
    ]
    if best in listed:
        return best
    if best.repeats:
        return _settle_repeats(best, official, free, interview)
    _doubt_shared_address(best, official, interview)
    return best


def _possible_ids(sheet: Sheet, free: list[Field]) -> dict[RowIds, float]:
    """A first and a last name count as one."""
    merits: dict[RowIds, float] = {sheet.ids([one]): _merit(one, sheet.is_form) for one in free}
    names = [one for one in free if _is_name(one) and not one.says("id")]
    parts = [one for one in names if one.says("part_of_name")]
    whole = (parts if len(parts) > 1 else names)[:2]
    if parts and len(whole) == 2 and not _contains(*whole):
        merits = {ids: merit for ids, merit in merits.items() if ids.fields[0] not in whole}
        merits[sheet.ids(whole)] = 7.5
    return merits


def _tells_apart(ids: RowIds, merit: float) -> bool:
    """The less a column looks like an id, the nearer to unique it must be."""
    return len(ids.names) >= (0.5 if merit > 4 else 0.7 if merit > 2 else 0.95) * ids.sheet.rows


def _is_listed(ids: RowIds, others: Sequence[Sheet]) -> bool:
    """Options are numbered too, and have seats."""
    lists = [other for other in others if not (ids.fields[0].kind == "number" and other.has_seats)]
    return any(other.listing(ids.names)[0] > 0.6 for other in lists)


def _contains(first: Field, second: Field) -> bool:
    pairs = list(zip(first.cells, second.cells, strict=True))
    return 2 * sum(a in b or b in a for a, b in pairs) > len(pairs)


def _doubt_shared_address(best: RowIds, official: list[RowIds], interview: Interview) -> None:
    for ids in official:
        is_telling = ids.fields[0].kind == "email" or ids.repeats < 4
        if ids.repeats and not ids.gaps and is_telling and "number of" not in words_of(ids.heading):
            pairs = zip(ids.column.texts(), map(loose_key, best.column.texts()), strict=True)
            names = Counter(text for text, _ in dict.fromkeys(pairs))
            shared = [text for text in names if names[text] > 1] or ids.repeated()
            text = f"In {best.sheet}, {ids} repeats under different names: {some(shared)}"
            flags = role_flags("item", best.sheet, ids.fields)
            interview.doubt_role(f"{text}. Each name counts. If they are one person", flags)
            return


def _settle_repeats(
    best: RowIds, official: list[RowIds], free: list[Field], interview: Interview
) -> RowIds:
    """A name that comes twice is two people if their addresses, numbers or classes differ."""
    sheet = best.sheet
    if official:
        fewest = min(official, key=lambda ids: ids.repeats)
        both = sheet.ids(best.fields + fewest.fields)
        if fewest.repeats == both.repeats:
            return best if both.repeats == best.repeats else fewest
        # Siblings share a parent's address, and to merge them would cost one a place.
        _doubt_shared_address(best, [fewest], interview)
        return best if both.repeats == best.repeats else both
    counter = next((one for one in free if one.is_unique and one.says("id")), None)
    counter = counter or next((one for one in free if one.is_counter), None)
    # A form numbers its answers, and one person may send several.
    is_numbered = counter is not None and not sheet.is_form
    for one in free:
        is_class = one.says("group") and one not in best.fields and one.filled == sheet.rows
        most_repeats = 0 if is_numbered else best.repeats - 1
        if is_class and (wider := sheet.ids([*best.fields, one])).repeats <= most_repeats:
            interview.notes.append(f"In {sheet}, people of one name are told apart by {one}.")
            return wider
    if sheet.is_form:
        is_person = len(best.fields) > 1 or _merit(best.fields[0], is_form=True) > 4
        return best if is_person or counter is None else sheet.ids([counter])
    wider = _widened(best, free, interview)
    if not wider.repeats or counter is None:
        return wider
    text = (
        f"In {sheet}, {best} repeats: {some(best.repeated())}. The rows are taken as different "
        f"people, told apart by {counter}. If only the last should count"
    )
    interview.doubt_role(text, role_flags("item", sheet, best.fields))
    return sheet.ids([counter])


def _widened(narrow: RowIds, free: list[Field], interview: Interview) -> RowIds:
    """With a neighbour that makes it unique; by the row's number if it names too few rows."""
    sheet, numbers = narrow.sheet, [one.number for one in narrow.fields]
    for one in free:
        is_next = one.number in (max(numbers) + 1, min(numbers) - 1) or one.says("group")
        if one in narrow.fields or one.is_stamp or one.is_counter or not is_next:
            continue
        wider = sheet.ids(sorted([*narrow.fields, one], key=lambda column: column.number))
        if not wider.repeats and share(one.names, narrow.names) < 0.5:
            if one.parts:
                text = (
                    f"In {sheet}, {narrow} repeats: {some(narrow.repeated())}. The rows are taken "
                    f"as different people, told apart by {wider}. If only the last should count"
                )
                interview.doubt_role(text, role_flags("item", sheet, narrow.fields))
            return wider
    return narrow if len(narrow.names) >= 0.5 * sheet.rows else sheet.ids([])
