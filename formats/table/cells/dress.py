"""Take off what programs and typists put around a table: rules, bars, markup and the keywords of AMPL.

Each step keeps the number of lines, so that messages name the file's own rows.
"""

import re

from diaby.core.errors import InputError

_RULE = re.compile(r"[\s|+:]*+(?:[-=_─]{4}|(?<=\|)-{3}|(?<=[ :])-{3}(?=[ :]*\|)|[-─]{2,3}\+)[-=_─\s|+:]*")
_BROKEN_RULE = re.compile(r"[ |+]*+(?:[-=_~*][ |+]*+){4,}+")
_BOX_BARS = str.maketrans("│┃║", "|||")
_BOX_RULE = re.compile(r"\s*[\u2500-\u257f|][\u2500-\u257f|\s]*")
_LATEX_COMMAND = re.compile(r"\\(?:hline|toprule|midrule|bottomrule|centering|(?:begin|end|cline|label|caption)\b.*)")
_BOLD = re.compile(r"\*\*([^*|\n]+)\*\*|\\textbf\{([^{}\n]*)\}")
_R_INDEX = re.compile(r"\[([0-9]+),\]|\[,([0-9]+)\]")
_ROW_NUMBER = re.compile(r"^( *)[\[(]?([0-9]+)(?:[\])]:?| ?:)(?=[ \t])")
_NUMBERS_IN_A_CELL = re.compile(r"\|\s*+[-+.0-9]++ ++[-+.0-9]++ ++[-+.0-9]")
_LIST_AFTER_A_BAR = re.compile(r"\|\s*+[-+.0-9]++([,;\t]) *+[-+.0-9]++\1 *+[-+.0-9]")
_AMPL_PARAM = re.compile(r"\s*param\b\s*(?P<name>\w*)(?P<between>[^:]*)(?::(?!=)(?P<header>[^:]*))?(?::=(?P<rest>.*))?")

# Fewer lines than this could share a look by chance.
_FEWEST_ALIKE = 3


def undressed(text: str) -> list[str]:
    """The lines of a text, with nothing left around their cells."""
    text = _BOLD.sub(lambda match: match[1] or match[2] or "", text.translate(_BOX_BARS))
    text = _R_INDEX.sub(lambda match: match[1] or match[2], text)
    lines = text.split("\n")
    for step in (_without_latex, _without_rules, _without_row_marks, _without_margin_bars, _without_ampl, _unquoted):
        lines = step(lines)
    return lines


def _without_latex(lines: list[str]) -> list[str]:
    if not any("&" in line and "\\\\" in line for line in lines):
        return lines
    lines = [_LATEX_COMMAND.sub("", line).replace("\\\\", "").replace("\t", " ") for line in lines]
    return [re.sub(r"(?<!\\)&", "\t", line).replace("\\&", "&").replace("$", "") for line in lines]


def _without_rules(lines: list[str]) -> list[str]:
    # Dashes with gaps between them are a rule only if no dash stands in for a number elsewhere.
    has_placeholders = any(re.search("[0-9]", line) and re.search(r"(?<!\S)[-*]++(?!\S)", line) for line in lines)
    return ["" if _is_rule(line) or (_BROKEN_RULE.fullmatch(line) and not has_placeholders) else line for line in lines]


def _is_rule(line: str) -> bool:
    is_box = _BOX_RULE.fullmatch(line) and line.strip("| \t")
    return bool(is_box or _RULE.fullmatch(line))


def _without_row_marks(lines: list[str]) -> list[str]:
    """Rows may be numbered as `1:`, `1)` or `[1]`."""
    if sum(bool(_ROW_NUMBER.match(line)) for line in lines) < _FEWEST_ALIKE:
        return lines
    return [_ROW_NUMBER.sub(r"\1\2 ", line) for line in lines]


def _without_margin_bars(lines: list[str]) -> list[str]:
    """A bar may only set off the names, or frame the rows, while something else parts the costs."""
    if any("[|" in line for line in lines):  # an array of MiniZinc
        return lines
    listed = next(filter(None, map(_LIST_AFTER_A_BAR.search, lines)), None)
    if listed and all(line.count("|") <= 1 for line in lines):
        return [re.sub(r" ?\|[ \t]*", listed[1], line) for line in lines]
    if not any(_NUMBERS_IN_A_CELL.search(line) for line in lines):
        return lines
    # The quotes keep a name of several words in one cell.
    named = [re.sub(r'^[ |]*+([^\W\d][^|"]*?) *+\|(?=.*[0-9])', r'"\1" ', line, count=1) for line in lines]
    return [line.replace("|", "  ") for line in named]


def _without_ampl(lines: list[str]) -> list[str]:
    """Turn `param miles: A B C :=` into a header with `miles` in its corner, and `param miles :=` into a title."""
    if not any(":=" in line for line in lines) or not any(map(_AMPL_PARAM.match, lines)):
        return lines
    return [_ampl_line(line.partition("#")[0], number) for number, line in enumerate(lines, 1)]


def _ampl_line(line: str, number: int) -> str:
    line = line.replace("\t", "  ").rstrip("; ")
    if re.match(r"\s*set\b", line):
        return '"' + line.replace('"', "") + '"'
    param = _AMPL_PARAM.fullmatch(line)
    if re.search(r"\(tr\)|\*\s*[,\]]", line) or (param and param["between"].strip()):
        raise InputError(f"row {number}: an AMPL table with a default, a slice or (tr) is not read; write it in full")
    if not param:
        return line.replace(":=", "").lstrip(": ")
    rest = (param["rest"] or "").strip()
    if len(rest.split()) > 1:
        raise InputError(f"row {number}: start the values of an AMPL table on a new line after :=")
    if rest:
        return f"{param['name']} = {rest}"
    return f"{param['name']}  {param['header'] or ''}"


def _unquoted(lines: list[str]) -> list[str]:
    """A spreadsheet that took each line for one cell saves it in quotes."""
    if not all(re.fullmatch(r'(?:"(?:[^"]|"")*+")?', line) for line in lines):
        return lines
    return [line[1:-1].replace('""', '"') for line in lines]
