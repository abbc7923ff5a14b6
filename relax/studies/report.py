"""The files that a study leaves for people: tables, and one self-contained page."""

import base64
import html
import io

from relax.plumbing.files import write_whole
from relax.plumbing.tables import csv_text, text_table
from relax.studies.summary import Study

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem; color: #222 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; display: block; overflow-x: auto }
th, td { padding: .2rem .7rem; border-bottom: 1px solid #ddd; text-align: left; vertical-align: top }
td:first-child { white-space: nowrap }
img { max-width: 100% }
.alarm { color: #b00020 }
"""


def write_table(study: Study) -> None:
    table = study.table.astype(object).where(study.table.notna(), None)
    write_whole(study.folder / "results.csv", csv_text([list(table.columns), *table.itertuples(index=False)]))


def write_report(study: Study) -> None:
    for name, style in (("summary.md", "github"), ("summary.tex", "latex_booktabs")):
        write_whole(study.folder / name, f"{study.summary_text(style)}\n\n{study.dominance_text(style)}\n")
    write_whole(study.folder / "report.html", _page(study))


def _page(study: Study) -> str:
    from relax.plots.figures import comparison_figure

    picture = io.BytesIO()
    comparison_figure(study.table).savefig(picture, format="png", dpi=110)
    encoded = base64.b64encode(picture.getvalue()).decode()
    options, table = study.options, study.table
    title = html.escape(f"Study of {options['problem']} bounds on {options['instances']['count']} instances")
    settings = [(key, options[key]) for key in ("time_limit", "solver")] + list(study.versions.items())
    alarms = (
        ("Bounds that contradict a known packing", table["contradicts"], ["bound", "best_packing"]),
        ("Failed runs", table["status"] == "error", ["message"]),
    )
    parts = [f"<h1>{title}</h1>", *(f'<p class="alarm">Warning: {html.escape(each)}.</p>' for each in study.warnings)]
    for heading, chosen, details in alarms:
        if chosen.any():
            columns = ["name", "method", "scales", *details]
            parts += [
                f'<h2 class="alarm">{heading}</h2>',
                text_table(table[chosen][columns].to_numpy().tolist(), columns, "html"),
            ]
    parts += [
        "<p>A gap is the percentage between a bound and the best known packing. Closed means that they meet.</p>",
        f'<img alt="Mean gaps and performance profiles" src="data:image/png;base64,{encoded}">',
        f"<h2>By group</h2>{study.summary_text('html')}",
        f"<h2>Dominance</h2><p>Sometimes stronger, and never weaker.</p>{study.dominance_text('html')}",
        f"<h2>Options and versions</h2>{text_table(settings, ('setting', 'value'), 'html')}",
    ]
    head = f'<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>{title}</title>'
    body = "".join(parts)
    return f'<!doctype html>\n<html lang="en"><head>{head}<style>{_STYLE}</style></head><body>{body}</body></html>\n'
