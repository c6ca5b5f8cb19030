from xml.etree import ElementTree

import pytest

from regind.drawing.svg import render_svg
from tests.helpers import TREES, read_content


def test_drawings_show_relations_and_phrases_and_keep_text_as_text(regind):
    arcs = "1\t<b>&\t_\tNOUN\t_\t_\t2\tnsubj\t_\t_\n2\tfeps\t_\tVERB\t_\t_\t0\troot\t_\t_\n"
    for text, label in ((arcs, "nsubj"), ("(S (NP-SBJ (NN <b>&)) (VB feps))", "NP-SBJ")):
        assert label in regind("export", "-", "--to", "picture", stdin=text).stdout
        regind("export", "-", "-o", "a.svg", stdin=text)
        assert {label, "<b>&"} <= {node.text for node in ElementTree.parse("a.svg").iter()}


@pytest.mark.parametrize("arcs", [False, True])
def test_an_image_shares_no_style_with_a_page_around_it(tmp_path, arcs):
    image = ElementTree.fromstring(render_svg(read_content(tmp_path, TREES), arcs))
    assert image.find(".//{*}style") is None
    assert not [node for node in image.iter() if {"class", "id"} & set(node.attrib)]
    assert {path.get("stroke") for path in image.findall(".//{*}path")} == {"#666"}
