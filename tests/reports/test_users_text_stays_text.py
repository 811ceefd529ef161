import base64
import csv
import io
import re
from xml.etree import ElementTree

from kinerep.data.tables.spreadsheet import csv_text
from kinerep.reports.page import Bullets, Code, Note, Section, Table, Tiles, render_page
from kinerep.reports.plots import draw

MARKUP = '"><script>alert(1)</script>'


def bar_plot(label):
    return draw(lambda figure: figure.subplots().barh([label], [1]), label)


def test_markup_is_escaped_in_every_kind_of_block():
    blocks = [
        MARKUP,
        Note(MARKUP),
        Code(MARKUP),
        Bullets([MARKUP]),
        Tiles([(MARKUP, MARKUP)]),
        Table([MARKUP], [[MARKUP]], caption=MARKUP),
        bar_plot(MARKUP),
    ]
    html = render_page(MARKUP, MARKUP, [Section(MARKUP, blocks)])
    assert "<script" not in html
    assert html.count("&lt;script&gt;") == 15


def test_a_page_refers_to_no_other_file():
    html = render_page("t", "s", [Section(str(n), [bar_plot("a")]) for n in range(5)])
    assert {link[0] for link in re.findall(r'(?:src|href)="([^"]*)"', html)} == {"d", "#"}


def test_a_plot_keeps_awkward_labels_and_is_reproducible():
    label = "$\\oops$ <b> 深蹲\x01"
    plot = bar_plot(label)
    svg = ElementTree.fromstring(base64.b64decode(plot.uri.split(",")[1]))
    assert label[:-1] in "".join(svg.itertext())
    assert plot == bar_plot(label)


def test_csv_disarms_formulas_and_leaves_numbers():
    text = csv_text(["=a", "b"], [["+1+1", -2.5], [" @x", None], ['a,"b', "plain"]])
    assert list(csv.reader(io.StringIO(text))) == [
        ["'=a", "b"],
        ["'+1+1", "-2.5"],
        ["' @x", ""],
        ['a,"b', "plain"],
    ]
