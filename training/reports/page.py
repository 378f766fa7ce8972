"""Builds an HTML page that needs no other file. All text is escaped."""

import base64
import io
from collections.abc import Iterable
from html import escape

from matplotlib.figure import Figure
from PIL import Image

from training.reports.result_tables import ResultTable

LEAST_SCALE = 0.8  # A picture is shown no smaller, or its words could not be read. It scrolls instead.
STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430; background: #fff; margin: 2em auto; padding: 0 1em;
       max-width: 1180px }
h1 { margin-bottom: .2em } h2 { margin-top: 1.6em; border-bottom: 1px solid #d5dae1 }
img { max-width: 100% } .table { overflow-x: auto; margin: 1.2em 0 }
table { border-collapse: collapse; font-size: 13.5px; font-variant-numeric: tabular-nums }
caption { text-align: left; font-weight: 600; padding-bottom: .3em; white-space: nowrap }
th, td { padding: .25em .8em; border-bottom: 1px solid #e3e7ec; text-align: left; white-space: nowrap }
thead th { border-bottom-color: #8994a3 } summary { cursor: pointer; font-weight: 600; margin: .6em 0 }
.lead { font-size: 18px; max-width: 60em } .setup, #readout, figcaption { color: #5b6675; font-size: 13.5px }
.warning { padding: .4em .8em; border-left: 4px solid #f5b942; background: #fff7e3; overflow-wrap: anywhere }
h1, .setup { overflow-wrap: anywhere } figure { margin: .6em 0 }
canvas { display: block; width: 100% } #chart { cursor: crosshair; touch-action: pan-y; user-select: none }
button { font: inherit; padding: .15em .7em; border: 1px solid #b8c0ca; border-radius: 6px; background: #f6f8fa;
         color: inherit; cursor: pointer }
.controls { display: flex; flex-wrap: wrap; gap: .4em; align-items: center; margin-bottom: 0 }
.listing { max-height: 19em; overflow: auto; margin: 1em 0 } .listing table { width: 100% }
.listing th { position: sticky; top: 0; background: #fff } .listing :is(td, th):last-child { width: 100% }
.chosen { background: #dff0fb } @media print { .controls { display: none } .listing { max-height: none } }
.picture { display: inline-block; max-width: 100%; overflow-x: auto; vertical-align: top }
@media (max-width: 640px) {
  body { margin-top: .8em; padding: 0 .6em } h1 { font-size: 1.4em } .lead { font-size: 16px }
  caption, thead th, .listing td:last-child { white-space: normal } th, td { padding: .3em .45em }
  .table :is(th, td):first-child { position: sticky; left: 0; max-width: 9em; background: #fff; white-space: normal }
  button { min-height: 40px }
}
footer { margin-top: 3em; color: #5b6675; font-size: 13px }
"""


def heading(text: str) -> str:
    return f"<h2>{escape(text)}</h2>"


def paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def opening(story: str, setup: str, warnings: Iterable[str]) -> str:
    cautions = "".join(f'<p class="warning">Warning: {escape(warning)}</p>' for warning in warnings)
    return f'<p class="lead">{escape(story)}</p>{cautions}<p class="setup">{escape(setup[:1].upper() + setup[1:])}</p>'


def table(content: ResultTable) -> str:
    head = "".join(f"<th>{escape(cell)}</th>" for cell in content.headings)
    rows = "".join("<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>" for row in content.rows)
    caption = f"<caption>{escape(content.title)}</caption>"
    return f'<div class="table"><table>{caption}<thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table></div>'


def picture(figure: Figure, description: str) -> str:
    """A figure as an embedded PNG. A palette of 128 colours keeps hundreds of them small."""
    full = io.BytesIO()
    small = io.BytesIO()
    figure.savefig(full, format="png", dpi=100, pil_kwargs={"compress_level": 0})
    Image.open(full).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(small, format="png")
    source = f"data:image/png;base64,{base64.b64encode(small.getvalue()).decode()}"
    least_width = round(LEAST_SCALE * 100 * figure.get_figwidth())
    image = f'<img alt="{escape(description)}" style="min-width: {least_width}px" src="{source}">'
    return f'<span class="picture">{image}</span>'


def folded(summary: str, parts: Iterable[str], *, opened: bool = False) -> str:
    tag = "<details open>" if opened else "<details>"
    return f"{tag}<summary>{escape(summary)}</summary>{''.join(parts)}</details>"


def page(title: str, parts: Iterable[str]) -> str:
    body = "\n".join(parts)
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{STYLE}</style></head>\n<body><h1>{escape(title)}</h1>\n{body}\n"
        "<footer>nodoff is a research aid, not a certified safety or medical device.</footer></body></html>\n"
    )
