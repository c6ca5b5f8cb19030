import csv
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

from regind.report import tables
from regind.report.page import render_page
from regind.report.plots import render_plot
from regind.report.results import Drawing, Edge, Node, Panel, Plot, Results, Series, Table

HOSTILE = "<script>$a$ & \\b|_c_ {%}</script>"
TABLE = Table(
    name="t",
    title=HOSTILE,
    caption=HOSTILE,
    columns=["=Tag", "Score"],
    rows=[[HOSTILE, 0.12345], ["-LRB-", -2], ["=1+1", None], ["@x\x1b[2J", 1234]],
)
SERIES = Series(label=HOSTILE, x=[1, 2], y=[1, None], notes=[HOSTILE])
PLOT = Plot(
    name="p",
    title=HOSTILE,
    panels=[Panel(title=HOSTILE, x_label="x", y_label="y", series=[SERIES])],
)


def test_no_csv_cell_is_a_formula_and_numbers_stay_numbers():
    assert list(csv.reader(tables.as_csv(TABLE).splitlines())) == [
        ["'=Tag", "Score"],
        [HOSTILE, "0.12345"],
        ["'-LRB-", "-2"],
        ["'=1+1", ""],
        ["'@x\\x1b[2J", "1234"],
    ]


def test_markdown_latex_and_text_keep_text_as_text():
    rows = [line for line in tables.as_markdown(TABLE).splitlines() if line.startswith("|")]
    assert {len(re.findall(r"(?<!\\)\|", row)) for row in rows} == {3}
    assert r"\<script\>\$a\$ \& \\b\|\_c\_" in rows[2]
    assert r"\$a\$ \& \textbackslash{}b\textbar{}\_c\_ \{\%\}" in tables.as_latex(TABLE)
    assert "\x1b" not in tables.as_text(TABLE)
    assert "1,234" in tables.as_text(TABLE)


def test_plots_are_the_same_bytes_each_time_and_keep_their_text():
    files = render_plot(PLOT)
    assert files == render_plot(PLOT)
    assert files["p.pdf"].startswith(b"%PDF")
    assert "".join(ElementTree.fromstring(files["p.svg"]).itertext()).count(HOSTILE) == 3


def test_the_page_is_self_contained_and_runs_nothing():
    nodes, edges = [Node(label=HOSTILE, note=HOSTILE)], [Edge(source=0, target=0, label=HOSTILE)]
    results = Results(
        metrics={},
        tables=[TABLE],
        plots=[PLOT],
        drawings=[Drawing(name="d", title=HOSTILE, nodes=nodes, edges=edges)],
        title="A study",
        corpus=HOSTILE,
        corpus_digest="0",
        regind_version="0",
        config={"path": HOSTILE},
    )
    elements, texts = [], []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: elements.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed(render_page(results, render_plot(PLOT)))
    assert "script" not in dict(elements)
    links = [given[key] for _, given in elements for key in ("src", "href") if key in given]
    assert links
    assert all(link.startswith(("data:", "#")) for link in links)
    assert texts.count(HOSTILE) == 8
