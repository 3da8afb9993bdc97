"""Tables, the keys that read them, and the inline instance that each must equal.

In a table, `|` ends a row. In the inline form, `a:P=2` is an edge, with `!` if it is banned.
"""

from dataclasses import dataclass, field

import yaml


@dataclass
class Case:
    keys: str
    pairs: str
    files: dict
    others: str = "{}"
    warns: str | None = None
    instance: dict = field(init=False)

    def __post_init__(self):
        self.instance = yaml.safe_load(f"{{{self.keys}}}")
        self.files = {name: text.replace("|", "\n") + "\n" for name, text in self.files.items()}

    def inline(self):
        edges, forbidden = [], []
        for pair in self.pairs.split():
            names, utility = pair.replace("_", " ").rstrip("!").rsplit("=", 1)
            edges.append([*names.split(":"), float(utility)])
            forbidden += [names.split(":")] if pair.endswith("!") else []
        ids = {key: sorted({e[k] for e in edges}) for k, key in enumerate(("items", "platforms"))}
        return ids | {"edges": edges, "forbidden": forbidden} | yaml.safe_load(self.others)


def edges(keys, table, pairs, others="{}", warns=None, beside=""):
    return Case(f"edges: {{file: t, {keys}}}, {beside}", pairs, {"t": table}, others, warns)


FORM = "item,Year,Pal,Not,One,Two|a,1,b,,P,Q|b,2,a,P,Q,P|c,2,,Q,P,Q"
RANKED = "edges: {file: f, layout: ranked, choices: [One, Two]}"
ALL = "a:P=2 a:Q=1 b:Q=2 b:P=1 c:P=2 c:Q=1"


def form(keys, others="{}", pairs=ALL, warns=None, **files):
    return Case(f"{RANKED}, {keys}", pairs, {"f": FORM} | files, others, warns)


M, R = "layout: matrix", "layout: ranked"
BY_PLACE = "item: column 1, platform: column 2, utility: column 3"
CASES = {
    "no header": edges(f"header: none, {BY_PLACE}", "a,P,1|b,P,2", "a:P=1 b:P=2"),
    "whitespace": edges(
        f"header: none, delimiter: whitespace, {BY_PLACE}", " a  P\t1 |b P 2", "a:P=1 b:P=2"
    ),
    "delimiter": edges("delimiter: '^'", "item^platform^utility|a^P, Q^1", "a:P,_Q=1"),
    "header row": edges(f"{M}, header: 2", "x,y,z|who,P,Q|a,1,2", "a:P=1 a:Q=2"),
    "two header rows": edges(
        f"{M}, header: [1, 2], item: Name, columns: 'Rank - *', ranks: true",
        "Q1,Q3_1,Q3_2,Q4|Name,Rank - P,Rank – Q,Why|a,2,1,so",
        "a:P=1 a:Q=2",
    ),
    "merged heading": edges(
        f"{M}, header: [1, 2]", ",Mon,,Tue|who,am,pm,am|a,1,2,3", "a:Mon_am=1 a:Mon_pm=2 a:Tue_am=3"
    ),
    "skipped rows": edges(
        f"{M}, skip_rows: [1, 3, 5-6, -1]",
        "x,y|who,P|{id},{id}|a,1|n,n|n,n|b,2|Total,3||",
        "a:P=1 b:P=2",
    ),
    "skipped tail": edges(f"{M}, skip_rows: 3-", "who,P|a,1|x,y,z|x", "a:P=1"),
    "skipped columns": edges(
        f"{M}, skip_columns: [When, '* - text', column 5]",
        "When,who,P,P - Text,|9,a,1,ok,n",
        "a:P=1",
    ),
    "transposed": edges(
        "transpose: true", "Title||item,a,b|platform,P,P|utility,1,2", "a:P=1 b:P=2"
    ),
    "where and unless": edges(
        f"{M}, columns: P, where: {{Done: 'true', Year: [2, 3]}}, unless: {{who: [Tot*, '']}}",
        "who,Done,Year,P|a,TRUE,2.0,1|b,no,2,x|c,true,4,x|Total,true,3,x|,true,3,x",
        "a:P=1",
    ),
    "split name": edges(f"{M}, item: [Last, First]", "First,Last,P|A,X,1|B,X,2", "X_A:P=1 X_B:P=2"),
    "row number": edges(f"{M}, item: row number", "P,Q|1,2||3,", "2:P=1 2:Q=2 4:P=3"),
    "rows are platforms": edges(f"{M}, platform: x", "x,a,b|P,1,2|Q,,3", "a:P=1 b:P=2 b:Q=3"),
    "platforms rank": edges(f"{R}, platform: x, choices: [u, v]", "x,u,v|P,b,a", "b:P=2 a:P=1"),
    "ranks with ties": edges(
        f"{M}, ranks: true, values: {{0: forbidden}}",
        "x,P,Q,R|a,1,1,4|b,2,0,",
        "a:P=4 a:Q=4 a:R=1 b:P=3 b:Q=0!",
    ),
    "rows in order": edges(
        "ordered: true", "item,platform|a,Q|b,P|a,P|a,R", "a:P=2 a:Q=3 a:R=1 b:P=3"
    ),
    "filled down": edges(
        "fill_down: item", "item,platform,utility|a,P,2|,Q,1|b,P,3|,Q,4", "a:P=2 a:Q=1 b:P=3 b:Q=4"
    ),
    "a separator is no delimiter": edges(
        f"{R}, header: none, item: column 1, choices: column 2, separator: ';'",
        "a,P;Q",
        "a:P=2 a:Q=1",
    ),
    "scored ranks": edges("ranks: true, scores: [9, 4]", "item,platform,utility|a,P,2", "a:P=4"),
    "words": edges(
        f"{M}, values: {{Fine: 1, 'no': forbidden}}, ignore: n/a, empty: -1",
        "x,P,Q|a,fine,NO|b,N/A,",
        "a:P=1 a:Q=0! b:Q=-1",
    ),
    "empty bans": edges(f"{M}, empty: forbidden", "x,P,Q|a,1,", "a:P=1 a:Q=0!"),
    "conflicts": edges(
        "empty: 0, forbidden_where: {c: '*'}",
        "item,platform,utility,c|a,P,,|a,Q,5,x|a,R,?,x",
        "a:P=0 a:Q=5! a:R=0!",
    ),
    "unlisted": edges(
        "empty: unlisted, ignore: none",
        "item,platform,utility|a,P,1|a,Q,|a,None,1|a,,",
        "a:P=1",
        "platforms: [P, Q]",
    ),
    "bare list": edges("", "item,platform|a,P", "a:P=1"),
    "lists in a list": edges(
        "score: 2, separator: ;", "item,platform,z|a;b,P; Q,", "a:P=2 a:Q=2 b:P=2 b:Q=2"
    ),
    "grid for each branch": edges(
        f"{M}, columns: [P, Q]", "x,Bio [P],Bio [Q],Art [P]|a,1,,3|b,,2,", "a:P=3 b:Q=2"
    ),
    "named columns": edges(
        f"{M}, columns: {{u: P, 'on *': '* am', column 4: Q}}",
        "x,u,On Mon,|a,1,2,3",
        "a:P=1 a:Mon_am=2 a:Q=3",
    ),
    "tied choices": edges(f"{R}, choices: [u, [v, w]]", "item,u,v,w|a,P,Q,R", "a:P=2 a:Q=1 a:R=1"),
    "list in a cell": edges(
        f"{R}, choices: u, separator: ;", "item,u|a,P; Q;R;|b,Q", "a:P=3 a:Q=2 a:R=1 b:Q=3"
    ),
    "ticks": edges(
        f"{R}, choices: u, separator: ', ', ticked: true, ignore: 'No, thanks'",
        'item,u|a,"P, Q, R"|b,"No, thanks, P"',
        "a:P=1 a:Q,_R=1 b:P=1",
        beside="platforms: [P, 'Q, R']",
    ),
    "renamed": edges(
        f"{R}, choices: [u, v], rename: {{Pottery: P, '* (room 2)': '*'}}",
        "item,u,v|a,pottery,Q (Room 2)",
        "a:P=2 a:Q=1",
    ),
    "repeated choice": edges(
        f"{R}, choices: [u, v, w]", "item,u,v,w|a,P,Q,P", "a:P=3 a:Q=2", warns="t:2.*once by 'a'"
    ),
    "sent twice": edges(
        f"{R}, choices: u", "item,u|a,Typo|b,P|a,Q", "a:Q=1 b:P=1", warns="t:4.*'a'.*not row 2"
    ),
    "first row": edges(f"{M}, repeats: first", "x,P|a,1|a,bad", "a:P=1"),
    "best row": edges(f"{M}, repeats: best", "x,P,Q|a,1,5|a,2,", "a:P=2 a:Q=5"),
    **{
        f"{which} pair": edges(
            f"repeats: {which}", "item,platform,utility|a,P,1|a,P,3|b,P,0|a,P,2", f"a:P={u} b:P=0"
        )
        for which, u in {"first": 1, "last": 2, "best": 3}.items()
    },
    "loose names": edges(
        f"{R}, choices: u, repeats: last",
        "item,u|Al Bo,P|ALBO,q",
        "Al_Bo:Q=1",
        "platforms: [P, Q]",
        "'ALBO' is read as 'Al Bo'",
        "items: [Al Bo], platforms: [P, Q]",
    ),
    "exact names win": edges(M, "x,p,P|a,1,2", "a:p=1 a:P=2", beside="platforms: [p, P]"),
    "unknown skipped": edges(
        f"{M}, unknown: skip",
        "x,P,Why|a,1,so|z,?,",
        "a:P=1",
        warns="not among the items: 'z'",
        beside="items: [a], platforms: [P]",
    ),
    "no rows": edges("", "item,platform,utility", "", warns="t:1: The table has a header and no"),
    "two questions": Case(
        f"edges: [{{file: t, {R}, choices: u, tag: am, rename: {{'*': '* am'}}}},"
        f" {{file: t, {R}, choices: v, tag: pm}}]",
        "a:P_am=1 a:P=1",
        {"t": "item,u,v|a,P,P"},
        "platforms: [{id: P am, tags: am}, {id: P, tags: pm}]",
    ),
    "a ban wins": Case(
        "edges: [{file: t}, {file: u, score: forbidden}, {file: v}]",
        "a:P=5! a:Q=2 b:P=0!",
        {
            "t": "item,platform,utility|a,P,5|a,Q,2",
            "u": "item,platform|a,P|b,P",
            "v": "item,platform|a,Q",
        },
    ),
    "item columns": form(
        "takes: 2, items: {file: i, separator: ;, groups: [G, [G, H]], numbers: {N: n},"
        " takes: {min: Lo, max: Hi}}",
        "{takes: 2, items: [{id: a, groups: [G=x, G=y, G/H=x/h, G/H=y/h], numbers: {n: 2.5},"
        " takes: {min: 1, max: 3}}, {id: b, groups: G=x, takes: {min: 1, max: 2}}, c]}",
        i='id,G,H,N,Lo,Hi|a,x; y,h,"2,5",1,3|b,x,,,1,|c,,h,,,',
    ),
    "one row for both": form(
        "items: {file: f, id: item, groups: Year, repeats: first}",
        "items: [{id: a, groups: Year=1}, {id: b, groups: Year=2}, {id: c, groups: Year=2}]",
        f=FORM + "|a,3,,,Q,P",
    ),
    "last row for both": form(
        "items: {file: f, id: item, groups: Year}",
        "items: [{id: a, groups: Year=1}, {id: b, groups: Year=2}, {id: c, groups: Year=2}]",
        f=FORM.replace("|", "|a,3,,,Q,P|", 1),
        warns="several rows for 'a'",
    ),
    "left out with their pairs": form(
        "items: {file: i, unless: {Gone: x}}, platforms: {file: p, where: {Open: 1}},"
        " together: {others: Pal}, pinned: [[b, P]]",
        pairs="a:P=2 c:P=2",
        i="id,Gone|a,|b,x|c,",
        p="id,Open|P,1|Q,0",
    ),
    "platform columns": form(
        "platforms: {file: p, capacity: [A, B], min: Lo, or_none: Or, copies: N, tags: T,"
        " separator: +, each: {capacity: 9, min: 1}}",
        "platforms: [{id: P, capacity: 5, min: 2, or_none: true, copies: 2, tags: [T=x, T=y]},"
        " {id: Q, capacity: 9, min: 1}]",
        p="id,A,B,Lo,Or,N,T|P,2,3,2,Yes,2,x+y|Q,,,,,,",
    ),
    "closed": form(
        "platforms: {file: p, min: Lo, closed_where: {active: 0}}",
        pairs="a:P=2 a:Q=1! b:Q=2! b:P=1 c:P=2 c:Q=1!",
        p="id,Lo,active|P,,1|Q,2,0",
    ),
    "each": form(
        "platforms: {each: {capacity: 3, copies: 2}}",
        "platforms: [{id: P, capacity: 3, copies: 2}, {id: Q, capacity: 3, copies: 2}]",
    ),
    "seats across": form(
        "platforms: {file: p, transpose: true, id: SLOTS, capacity: [Am, Pm]}",
        "platforms: [{id: P, capacity: 3}, {id: Q, capacity: 1}]",
        p="SLOTS,P,Q|Am,1,1|Pm,2,",
    ),
    "seats with no label": form(
        "platforms: {file: p, transpose: true, header: none, id: column 1, capacity: column 2}",
        "platforms: [{id: P, capacity: 3}, {id: Q, capacity: 1}]",
        p="P,Q|3,1",
    ),
    "rows add up": form(
        "platforms: {file: p, repeats: sum, closed_where: {x: 1}}",
        "platforms: [{id: P, capacity: 3}, {id: Q, capacity: 1}]",
        p="id,capacity,x|P,1,|Q,1,|P,2,|P,7,1",
    ),
    "rows are copies": form(
        "platforms: {file: p, repeats: copies}",
        "platforms: [{id: P, capacity: 2, copies: 2}, {id: Q, capacity: 1}]",
        p="id,capacity|P,2|Q,1|P,2",
    ),
    "bans": form(
        "forbidden: [{platform: Not, where: {item: b}}, [a, Q], {file: x, separator: ;}]",
        pairs="a:P=2 a:Q=1! b:Q=2 b:P=1! c:P=2! c:Q=1!",
        x="item,platform|c,P;Q|a,|c,P",
    ),
    "pins": form("pinned: {platform: Not}", "pinned: [[b, P], [c, Q]]"),
    "partners": form("together: {others: Pal}", "together: [[a, b]]"),
    "teams in rows": form(
        "together: {file: x, others: [u, v], ignore: '-'}", "together: [[a, c]]", x="u,v|a,c|b,-"
    ),
    "avoid": form(
        "apart: {file: x, item: who, others: u, separator: ;}",
        "apart: [[a, b], [a, c]]",
        x="who,u|a,b;c|b,a",
    ),
    "labels": form("apart: [[a, b], {label: Year}]", "apart: [[a, b], [b, c]]"),
    "pool rows": form(
        "pools: {file: x}",
        "pools: [{id: s, platforms: [P, Q], capacity: 2}]",
        x="id,capacity,platforms|s,2,P|s,,Q|t,1,",
    ),
    "pools by column": form(
        "platforms: {file: p}, pools: {file: x, id: Who, capacity: Quota, by: Boss}",
        "pools: [{id: s, platforms: [P, Q], capacity: 2}]",
        p="id,Boss|P,s|Q,s",
        x="Who,Quota|s,2|t,1",
    ),
    "pools with no file": form(
        "platforms: {file: p}, pools: {by: Boss, each: {capacity: 1}}",
        "pools: [{id: s, platforms: P, capacity: 1}]",
        p="id,Boss|P,s|Q,",
    ),
    "rule rows": form(
        "rules: [{max: 3}, {file: x, max: Most, each: {cost: x^2}}, {platform: Q, max: 1}]",
        "rules: [{cost: x^2}, {platform: P, min: 1, max: 2, or_none: true}, {platform: Q, max: 1}]",
        x="Platform,Min,Most,Or none|P,1,2.0,yes|Q,,capacity,",
    ),
    "rule for all": form(
        "rules: {file: x}", "rules: [{max: 2}]", warns="hold for all", x="Project,max|P,2"
    ),
    "item rule rows": form(
        "item_rules: {file: x, separator: ;}",
        "item_rules: [{item: a, platforms: [P, Q], min: 1}, {platforms: Q, max: 0}]",
        x="item,platforms,min,max|a,P;Q,1,|,Q,,0|b,P,,",
    ),
    "eligible": form(
        "platforms: {file: p}, eligible: {item: Year, platform: For, separator: ;}",
        pairs="a:P=2! a:Q=1 b:Q=2 b:P=1 c:P=2 c:Q=1",
        p="id,For|P,2.0; 3|Q,",
    ),
    "eligible without preferences": Case(
        "items: {file: i}, platforms: {file: p}, default_utility: 0,"
        " eligible: [{item: T, platform: T, empty: platform}]",
        "",
        {"i": "id,T|a,Web|b,", "p": "id,T|P,web|Q,Art"},
        "{items: [a, b], platforms: [P, Q], default_utility: 0,"
        " forbidden: [[a, Q], [b, P], [b, Q]]}",
    ),
}
