"""Each of the chooser's rules, and each reason to leave cells out, decides the fate of some file."""

import pytest

from diaby.core.errors import InputError
from diaby.formats.table import chooser, reasons

FULL = "0,12,30,25/12,0,17,41/30,17,0,19/25,41,19,0"
NAMED = ",Ash,Bay,Cove,Dale/Ash,0,12,30,25/Bay,12,0,17,41/Cove,30,17,0,19/Dale,25,41,19,0"
IDS = ",101,104,110,117/101,,12,30,25/104,12,,17,41/110,30,17,,19/117,25,41,19,"

# For each: a file, its options, and the size that is read or a piece of the refusal.
DECIDED_BY = {
    "obey_the_options": (IDS, {"header": "no"}, 5),
    "keep_the_best_supported": ("0,1,2/1,0,3/2,3,0", {}, 3),
    "refuse_a_tie": (IDS, {}, "--header yes"),
    "refuse_a_cut_row": ("name,x,y/Ash,1,2/Bay,3,4/Cove,5,9/Dale,,", {}, "lacks numbers"),
    "refuse_stray_numbers": (FULL + "//Pairs/1,3/2,1", {}, "numbers in rows 7 to 8"),
    "refuse_own_names": (NAMED + "//Ash,Bay", {}, "names 'Ash'"),
    "refuse_two_groupings": ("Week,12,2024//Ash,1,2/Bay,3,4/Cove,5,9/Dale,7,7", {}, "rows 1 to 6 or rows 3 to 6"),
    "_comments": (NAMED + "/# Ash,Bay,99,98", {}, 4),
    "_totals": (NAMED + "/Total,67,70,66,85", {}, 4),
    "_worked_routes": (NAMED + "//Stop,Miles/Ash,0/Bay,12/Cove,17/Dale,19", {}, 4),
    "_solver_variables": (FULL + "//Chosen/0,1,0,0/0,0,1,0/0,0,0,1/1,0,0,0", {}, 4),
    "_coordinates": (NAMED + "//town,x,y/Ash,1,2/Bay,3,4/Cove,5,1/Dale,2,8", {}, 4),
    "_lists_of_names": (NAMED + "//Route,Ash,Cove,Bay,Dale", {}, 4),
    "_tables_not_picked": (f"Miles/{NAMED}/Minutes/{NAMED}", {"matrix": "Minutes"}, 4),
}
RULES = [
    (module, table, rule)
    for module, table in [
        (chooser, "CANDIDATE_RULES"),
        (chooser, "LEFTOVER_RULES"),
        (chooser, "CHOICE_RULES"),
        (reasons, "REASONS"),
    ]
    for rule in getattr(module, table)
]


def has_its_outcome(read, rule):
    text, options, expected = DECIDED_BY[rule]
    try:
        return read(text.replace("/", "\n"), **options).size == expected
    except InputError as refusal:
        return isinstance(expected, str) and expected in str(refusal)


@pytest.mark.parametrize("rule", DECIDED_BY)
def test_each_rule_decides_its_file(read, rule):
    assert has_its_outcome(read, rule)


@pytest.mark.parametrize(("module", "table", "rule"), RULES, ids=[rule.__name__ for *_, rule in RULES])
def test_without_the_rule_its_file_has_another_outcome(read, monkeypatch, module, table, rule):
    rules = getattr(module, table)
    others = [each for each in rules if each is not rule]
    monkeypatch.setattr(module, table, {each: rules[each] for each in others} if module is reasons else others)
    assert not has_its_outcome(read, rule.__name__)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (FULL, {"layout": "xy", "index": "yes", "header": "yes", "columns": "1,9"}, "no column '9'"),
        (IDS.replace("12,,17", "12,,1?"), {"header": "yes"}, "row 3, column 4"),
        (NAMED + "//Stop,Miles/Ash,0/Bay,12/Cove,99/Dale,19", {}, "numbers in rows 8 to 11"),
        (FULL + "//Chosen/0,1,1,0/1,0,1,0/0,0,0,1/1,0,0,0", {"problem": "tsp"}, "numbers in rows 7 to 10"),
        (NAMED + "//Route,Ash,Cove,Bay", {}, "names 'Ash'"),
        (f"Miles/{NAMED}/Minutes/{NAMED}//Ash,Bay", {"matrix": "Minutes"}, "names 'Ash'"),
        ("1,5,9,3/2,6,4,7/3,8,7,1/4,2,2,8", {}, "a numbered list"),
    ],
)
def test_a_near_miss_is_refused(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text.replace("/", "\n"), **options)


def test_a_list_is_never_offered_to_matrix(read):
    """That would cut it short."""
    with pytest.raises(InputError, match=r"start them with #$"):
        read("1 2\n3 4\n5 9\n7 7\nmore\n8 1\n9 3")
