"""The report as a PDF: its Markdown, translated for Typst. Text only ever enters Typst as a quoted string."""

import html
import json
from pathlib import Path
from urllib.parse import unquote

import typst
from markdown_it.tree import SyntaxTreeNode

from . import reports
from .outputs import Job, write
from .typst_maths import PRELUDE, parser, to_typst

_TAGS = {"<sub>": "#sub[", "</sub>": "];", "<small>": "#small[", "</small>": "];", "<br>": "#linebreak();"}
_WRAPPERS = {"strong": "strong", "em": "emph", "blockquote": "quote"}


def export(jobs: list[Job], folder: Path, with_index: bool) -> None:
    for job in jobs:
        first, _, rest = reports.report(job.record).partition("\n---\n")
        letter, heading, appendix = rest.partition("\n## Appendix")
        parts = [_convert(SyntaxTreeNode(parser().parse(part))) for part in (first, letter, heading + appendix)]
        title, version = _quoted(f"Audit: {job.record['about']['title']}"), _quoted(job.record["version"])
        source = PRELUDE + reports.render("report.typ", title=title, version=version, parts=parts)
        write(folder / f"{job.name}.pdf", typst.compile(source.encode(), root=str(folder), ignore_system_fonts=True))


def _quoted(text: str) -> str:
    return json.dumps("".join(letter for letter in text if letter.isprintable()), ensure_ascii=False)


def _convert(node: SyntaxTreeNode) -> str:
    kind = node.type
    if kind == "table":
        return _table(node)
    inner = "".join(map(_convert, node.children))
    match kind:
        case "text":
            return f"#{_quoted(node.content)};"
        case "softbreak":
            return " "
        case "code_inline":
            return f"#raw({_quoted(node.content)});"
        case "math_inline":
            return f"#fit[{to_typst(node.content)}];"
        case "math_block" | "math_inline_double":
            # Displays that follow one another share a line if they fit.
            first, last = (not each or each.type != kind for each in (node.previous_sibling, node.next_sibling))
            return "#displays(" * first + f"fit[{to_typst(node.content, True)}], " + ")\n\n" * last
        case "heading":
            return f"#heading(level: {node.tag[1]})[{inner}]\n"
        case "paragraph":
            is_figure = any(each.type == "image" for each in node.walk())
            return f"#block(sticky: true, width: 100%)[{inner}]\n" if is_figure else f"{inner}\n\n"
        case "bullet_list":
            return "#list(" + "".join(f"[{_convert(item).strip()}], " for item in node.children) + ")\n"
        case "image":
            return f"#align(center, image({_quoted('/' + unquote(str(node.attrs['src'])))}, width: 80%))"
        case "link":
            return f"#link(label({_quoted(unquote(str(node.attrs['href'])[1:]))}))[{inner}];"
        case "html_inline" if node.content.startswith('<a id="'):
            return f"#metadata(none)#label({_quoted(html.unescape(node.content[7:-2]))});"
        case "html_inline":
            return _TAGS.get(node.content, "")
    return f"#{_WRAPPERS[kind]}[{inner}];" if kind in _WRAPPERS else inner


def _table(table: SyntaxTreeNode) -> str:
    """Columns of sentences or long formulas share the width that the others leave."""
    rows = [row.children for part in table.children for row in part.children]
    widths = []
    for column in zip(*rows, strict=True):
        pieces = [[x for x in cell.walk() if x.type in ("text", "math_inline")] for cell in column]
        room = max(
            sum(len(x.content) if x.type == "text" else 6 + len(x.content) // 3 for x in cell) for cell in pieces
        )
        room = 45 if any(r"\displaystyle" in x.content for cell in pieces for x in cell) else room
        widths.append(f"{min(room, 70)}fr" if room > 22 else "auto")
    header, *body = ["".join(f"[{_convert(cell)}], " for cell in row) for row in rows]
    if rows[0][-1].children[0].content == "correction" and len(body) > 12:
        return f"#two-columns(({header}), ({''.join(f'({row}), ' for row in body)}))\n"
    return f"#table(columns: ({', '.join(widths)},), table.header({header}), {''.join(body)})\n"
