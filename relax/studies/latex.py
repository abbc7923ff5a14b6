"""Tables that pdflatex compiles whatever the names, and that fit an article's page with no package but booktabs."""

import math
import unicodedata
from collections.abc import Iterable, Iterator

from relax.studies.tables import Table

#: Longer tables go on in another, since a tabular cannot break.
_MOST_LINES, _MOST_COLUMNS = 46, 5
#: Names are cut to so many characters, and may break after every few.
_LONGEST_NAME, _BREAK_EVERY = 100, 4
#: Of the widest letters, so many fit across the page.
_LETTERS_PER_LINE = 36
_SYMBOLS = {
    **{char: f"\\{char}" for char in "#$%&_{}"},
    **{"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "<": "$<$", ">": "$>$", "|": "$|$"},
    **{"[": "{[}", "]": "{]}", "*": "{*}", "-": "{-}", "`": r"\`{}", '"': "''", "ß": r"\ss{}"},
}
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"', "\u030c": "v", "\u0327": "c"}
# After \begin{document}, LaTeX's \@nodocument does nothing. So this file can be compiled, or be \input.
_OPENING = r"""\makeatletter
\ifx\@nodocument\relax \def\summarybegin{}\def\summaryend{}%
\else \def\summarybegin{\documentclass{article}\usepackage{booktabs}\begin{document}}\def\summaryend{\end{document}}\fi
\makeatother
\summarybegin
"""


def latex_of(tables: Iterable[Table]) -> str:
    parts = [_tabular(part) for table in tables for part in _page_sized(table)]
    return _OPENING + "\n".join(parts) + "\\summaryend\n"


def _page_sized(table: Table) -> Iterator[Table]:
    for start in range(1, len(table.headers), _MOST_COLUMNS):
        headers, *rows = ([row[0], *row[start : start + _MOST_COLUMNS]] for row in (table.headers, *table.rows))
        page: list[list[str]] = []
        for row in rows:
            if page and sum(map(_lines, [headers, *page, row])) > _MOST_LINES:
                yield Table(table.title, headers, page)
                page = []
            page.append(row)
        yield Table(table.title, headers, page)


def _shares(columns: int) -> list[float]:
    """Of the line's width. The rest is the space between columns."""
    return [0.45, 0.45] if columns == 2 else [0.26, *[0.115] * (columns - 1)]


def _lines(row: list[str]) -> int:
    """At most, if all letters are of the widest. A number takes one."""
    lengths = (len(_characters(text)) * any(map(str.isalpha, text)) for text in row)
    return max(
        1,
        *(
            math.ceil(length / (share * _LETTERS_PER_LINE // _BREAK_EVERY * _BREAK_EVERY))
            for length, share in zip(lengths, _shares(len(row)), strict=True)
        ),
    )


def _tabular(table: Table) -> str:
    shares = _shares(len(table.headers))
    is_text = [
        not k or any(char.isalpha() for row in table.rows for char in row[k].removesuffix("failed"))
        for k in range(len(shares))
    ]

    def line(row: list[str]) -> str:
        cells = (
            rf"\ragged{'right' if left else 'left'} {_escaped(text)}" for text, left in zip(row, is_text, strict=True)
        )
        return " & ".join(cells) + "\\tabularnewline\n"

    columns = "".join(f"p{{{share}\\linewidth}}" for share in shares)
    head = r"\par\medskip\noindent\begin{minipage}{\linewidth}\small\raggedright\setlength\tabcolsep{4pt}"
    head += rf"\textbf{{{_escaped(table.title)}}}\par\smallskip"
    body = f"\\toprule\n{line(table.headers)}\\midrule\n{''.join(map(line, table.rows))}\\bottomrule"
    return f"{head}\n\\begin{{tabular}}{{@{{}}{columns}@{{}}}}\n{body}\n\\end{{tabular}}\\end{{minipage}}\\par\n"


def _characters(text: str) -> list[str]:
    """What pdflatex has no letter for is spelt as its code point."""
    found = []
    for char in unicodedata.normalize("NFC", text):
        base, *marks = list(unicodedata.normalize("NFD", char))
        is_accented = base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS
        found += [char] if " " <= char <= "~" or char in _SYMBOLS or is_accented else list(f"<{ord(char):04X}>")
    return found if len(found) <= _LONGEST_NAME else [*found[:_LONGEST_NAME], *"..."]


def _escaped(text: str) -> str:
    characters, parts, run = _characters(text), [], 0
    breaks = any(map(str.isalpha, text)) and max(map(len, "".join(characters).split()), default=0) > _BREAK_EVERY
    for char in characters:
        base, *marks = list(unicodedata.normalize("NFD", char))
        parts.append(f"\\{_ACCENTS[marks[0]]}{{{base}}}" if marks else _SYMBOLS.get(char, char))
        run = 0 if char == " " else run + 1
        parts += [r"\penalty9000{}"] * (breaks and run > 0 and run % _BREAK_EVERY == 0)
    return "".join(parts)
