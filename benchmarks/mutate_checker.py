"""Mutation testing of the certificate checker: `python benchmarks/mutate_checker.py [FUNCTION...]`.

Each mutant is the checker with one small change. It is killed if a test of false certificates fails. The run
ends with status 1 if a mutant survives that is not listed in `EQUIVALENT`, or if that list is out of date.

pytest collects the tests once, and each mutant runs in a fork of that process, so this needs a POSIX system.
"""

import ast
import copy
import os
import resource
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import pytest
from _pytest.runner import runtestprotocol

from diaby.core import checker

TESTS = sorted((Path(__file__).parents[1] / "tests/core/checker").glob("test_false_*.py"))
CPU_SECONDS = 10  # the tests take about one, so a mutant that needs this many is in an endless loop
MEMORY = 2 * 2**30
SURVIVED = 255  # an exit status; any lower one is the place of the test that failed, modulo this

# The mutants that cannot change what the checker does, each with the reason.
EQUIVALENT = {
    "check_claim: if status >= 'unknown':": "it is the last of the four statuses in the alphabet",
    "check_claim: if status >= 'optimal' and bound != cost:": "only 'feasible' and 'optimal' get this far",
    "check_claim: if status == 'optimal' and bound < cost:": "a proved bound is never above a solution's cost",
    "allowed_gap: if problem.unit.denominator <= 1:": "a denominator is positive",
    "allowed_gap: return Fraction(-1)": "it is compared only with a gap above 0",
    "read_outline: require('status' in line and (not file.read(2)), "
    "'something other than the claim follows the tree')": "either is empty only at the end of the file",
    "children: on_stage = branch['side'] >= 'stage'": "the only other side is 'level'",
    "check_symmetry: for key, table in list(tables.items())[1:]:": "the first is the constant, which has no axis",
    "check_symmetry: is_unused = ~all_differ(len(stages), len(key))": "there are as many stages as levels",
    "check_symmetry: require(np.all((table <= image) | is_unused), 'a symmetry is false')": (
        "the images are the same entries in another order, so if none is lower then none is higher"
    ),
    "check_symmetry: require(np.all((table >= image) | is_unused), 'a symmetry is false')": "likewise",
    "start: cubic: Tables = {key: table for key, table in scaled.items() if len(key) >= 3}": "no key is longer",
    "scale: if exponent <= 0:": "both ways agree at 0",
    "scale: if exponent < 1:": "both ways agree at 0",
    "reduce_tables: for key, table in list(tables.items())[1:]:": "the first is the constant, which it skips anyway",
    "reduce_tables: if len(key) >= 1:": "the last step takes each stage's minimum in any case",
    "reduce_tables: if len(key) > 0:": "likewise",
    "is_payable: return differ[:, None, :, None] == differ[:, None, :]": "broadcasting adds the first axis",
    "is_payable: return differ[:, None, :, None] == differ[None, :, None]": "an index keeps the axes that it omits",
    "read_packed: content = zlib.decompressobj().decompress(file.read(length), prod(shape) * kind.itemsize + 2)": (
        "content that is too long is refused, by whatever amount"
    ),
}

OPERATORS: dict[type, list[type]] = {
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Add, ast.FloorDiv],
    ast.Div: [ast.Mult, ast.FloorDiv],
    ast.FloorDiv: [ast.Mult],
    ast.Pow: [ast.Mult],
    ast.MatMult: [ast.Mult],
    ast.LShift: [ast.RShift],
    ast.RShift: [ast.LShift],
    ast.BitOr: [ast.BitAnd],
    ast.BitAnd: [ast.BitOr],
    ast.And: [ast.Or],
    ast.Or: [ast.And],
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.GtE: [ast.Gt, ast.LtE],
    ast.Eq: [ast.NotEq, ast.LtE, ast.GtE],
    ast.NotEq: [ast.Eq, ast.Lt, ast.Gt],
    ast.In: [ast.NotIn],
    ast.NotIn: [ast.In],
    ast.Is: [ast.IsNot],
    ast.IsNot: [ast.Is],
}
# Names that a slip could put in each other's place.
SLIPS = {
    "min": ["max"],
    "max": ["min"],
    "minimum": ["maximum"],
    "all": ["any"],
    "ceil": ["round"],
    "sorted": ["list"],
    "argsort": ["array"],
    "int64": ["int32"],
    "u": ["v"],
    "v": ["u"],
    "r": ["s"],
    "s": ["r"],
    "p": ["s"],
    "i": ["r"],
    "stage": ["level"],
    "level": ["stage"],
    "stages": ["levels"],
    "levels": ["stages"],
    "bound": ["proved"],
    "proved": ["bound"],
}


class Mutant(NamedTuple):
    name: str
    tree: ast.Module


def variations(node: ast.AST) -> Iterator[ast.AST]:
    """What one node of the syntax tree may be replaced by."""
    match node:
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value)):
            yield ast.Constant(value + 1)
            yield ast.Constant(value - 1)
        case ast.Constant(value=str(value)):
            yield ast.Constant(value + "?")
        case ast.Name(id=name, ctx=ast.Load()):
            yield from (ast.Name(other, ast.Load()) for other in SLIPS.get(name, []))
        case ast.Attribute(value=owner, attr=name):
            yield from (ast.Attribute(owner, other, ast.Load()) for other in SLIPS.get(name, []))
            if name == "T":
                yield owner
        case ast.UnaryOp(operand=operand):
            yield operand
        case ast.BinOp(left=left, op=operator, right=right):
            yield from (ast.BinOp(left, other(), right) for other in OPERATORS[type(operator)])
            yield from (left, right)
        case ast.BoolOp(op=operator, values=values):
            yield from (ast.BoolOp(other(), values) for other in OPERATORS[type(operator)])
            yield from values
        case ast.Compare(left=left, ops=operators, comparators=comparators):
            for place, operator in enumerate(operators):
                for other in OPERATORS[type(operator)]:
                    yield ast.Compare(left, [*operators[:place], other(), *operators[place + 1 :]], comparators)
            yield from (ast.Constant(True), ast.Constant(False))
        case ast.Call(func=ast.Name(id="abs" | "read_index" | "int" | "dict"), args=[argument, *_]):
            yield argument
        case ast.Call(func=ast.Attribute(value=owner, attr="copy" | "transpose" | "astype")):
            yield owner
        case ast.Tuple(elts=[_, _, *_] as items, ctx=ast.Load()):
            yield from (ast.Tuple(items[:place] + items[place + 1 :], ast.Load()) for place in range(len(items)))
        case ast.AugAssign(target=target, op=operator, value=value):
            yield from (ast.AugAssign(target, other(), value) for other in OPERATORS[type(operator)])
            yield ast.Pass()
        case ast.For(target=target, iter=items, body=body):
            for fewer in ("list({})[1:]", "list({})[:-1]"):
                yield ast.For(target, ast.parse(fewer.format(ast.unparse(items)), mode="eval").body, body, [])
        case ast.Expr() | ast.Assign() | ast.AnnAssign() | ast.Return() | ast.Raise() | ast.If():
            yield ast.Pass()


def mutable_nodes(node: ast.AST) -> Iterator[ast.AST]:
    """The node and all below it, but for docstrings and type annotations, which do nothing."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    yield node
    annotation = getattr(node, "annotation", None) or getattr(node, "returns", None)
    for child in ast.iter_child_nodes(node):
        if child is not annotation:
            yield from mutable_nodes(child)


def first_line(node: ast.AST) -> str:
    return ast.unparse(ast.fix_missing_locations(node)).splitlines()[0]


def mutants(chosen: list[str]) -> Iterator[Mutant]:
    """Every mutant of the chosen functions and constants, or of them all."""
    module = ast.parse(Path(checker.__file__).read_text())
    for place, definition in enumerate(module.body):
        if not isinstance(definition, ast.FunctionDef | ast.Assign):
            continue
        owner = definition.name if isinstance(definition, ast.FunctionDef) else first_line(definition.targets[0])
        if chosen and owner not in chosen:
            continue
        for node in mutable_nodes(definition):
            if isinstance(node, ast.stmt):
                statement = node
            for replacement in variations(node):
                # deepcopy takes what its memo holds for a node as that node's copy.
                changed_statement = copy.deepcopy(statement, {id(node): replacement})
                changed = copy.deepcopy(definition, {id(node): replacement})
                name = f"{owner}: {first_line(changed_statement)}"
                if isinstance(replacement, ast.Pass):
                    name = f"{owner}: without {first_line(node)}"
                body = [*module.body[:place], changed, *module.body[place + 1 :]]
                yield Mutant(name, ast.Module(body, []))


def first_failure(tests: list[pytest.Item], mutant: Mutant | None) -> int:
    """Run the tests on a mutant, in a fork. Return the place of the first that fails, or SURVIVED."""
    child = os.fork()
    if child:
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        return max(status, 0)  # a signal means that it ran out of time
    status = 0
    try:
        resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
        warnings.simplefilter("error")  # as the tests' own mark asks, which only pytest's usual loop heeds
        if mutant:
            for name in [name for name in vars(checker) if not name.startswith("__")]:
                delattr(checker, name)
            exec(compile(mutant.tree, checker.__file__, "exec"), vars(checker))
        for place, (test, following) in enumerate(zip(tests, [*tests[1:], None], strict=True)):
            status = place % SURVIVED
            test.repr_failure = lambda *_: "failed"  # a traceback takes longer to format than the tests do to run
            if any(report.failed for report in runtestprotocol(test, log=False, nextitem=following)):
                break
        else:
            status = SURVIVED
    finally:
        os._exit(status)


class Campaign:
    """A pytest plugin that runs the collected tests on each mutant in turn."""

    def __init__(self, chosen: list[str]) -> None:
        self.chosen = chosen
        self.count = 0
        self.survivors: list[str] = []

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        tests = list(session.items)
        if not tests or first_failure(tests, None) != SURVIVED:
            pytest.exit("the tests must pass on the checker itself")
        for mutant in mutants(self.chosen):
            self.count += 1
            failure = first_failure(tests, mutant)
            if failure == SURVIVED:
                self.survivors.append(mutant.name)
            else:
                tests.insert(0, tests.pop(failure))  # the next mutant is close by, and likely to fail the same test
        return True


def main() -> int:
    campaign = Campaign(chosen=sys.argv[1:])
    if pytest.main([*map(str, TESTS), "-qq", "-m", "not slow", "-p", "no:cacheprovider"], plugins=[campaign]):
        return 1
    unexplained = [name for name in campaign.survivors if name not in EQUIVALENT]
    outdated = [] if campaign.chosen else [name for name in EQUIVALENT if name not in campaign.survivors]
    for name in unexplained:
        print(f"survived: {name}")
    for name in outdated:
        print(f"listed as equivalent, but killed or gone: {name}")
    killed = campaign.count - len(campaign.survivors)
    equivalent = len(campaign.survivors) - len(unexplained)
    print(f"{campaign.count} mutants: {killed} killed, {equivalent} equivalent, {len(unexplained)} survived")
    return 1 if unexplained or outdated else 0


if __name__ == "__main__":
    sys.exit(main())
