"""Workbooks as Excel and LibreOffice store them."""

import gzip
from zipfile import ZipFile

import pytest

from faultnet.algorithms.errors import FaultNetError
from faultnet.algorithms.formats.importing import read_catalog

NAMES = ["date", "time", "lon", "lat", "note", "depth"]
STYLES = """<styleSheet><numFmts><numFmt numFmtId="164" formatCode="0.0&quot; km&quot;"/></numFmts>
<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/>
<xf numFmtId="47"/><xf numFmtId="164"/></cellXfs></styleSheet>"""


def zipped(path, parts):
    with ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return path


def xlsx(path, day=43652, settings="", prolog=""):
    header = "".join(f'<c t="s"><v>{index}</v></c>' for index in range(6))
    rows = f"""<row r="2">{header}</row><row r="4"><c r="A4" s="1"><v>{day}</v></c>
    <c r="B4" s="2"><v>0.138808333333333</v></c><c r="C4"><f>1+1</f><v>-117.5</v></c>
    <c r="D4" t="inlineStr"><is><t>35,75</t></is></c><c r="F4" s="3"><v>8</v></c></row>
    <row r="7"><c r="C7" t="e"><v>#N/A</v></c><c r="D7"><v>35</v></c><c r="F7"><v>8</v></c></row>"""
    strings = "".join(f"<si><r><t>{n[0]}</t></r><r><t>{n[1:]}</t></r></si>" for n in NAMES)
    parts = {
        "xl/workbook.xml": f'<workbook>{settings}<sheet name="About" r:id="a"/>'
        '<sheet name="Events" r:id="b"/></workbook>',
        "xl/_rels/workbook.xml.rels": '<R><L Id="a" Target="1.xml"/>'
        '<L Id="b" Target="/2.xml"/></R>',
        "xl/styles.xml": STYLES,
        "xl/sharedStrings.xml": f"<sst>{strings}</sst>",
        "xl/1.xml": '<sheet><row><c t="str"><v>A survey</v></c></row></sheet>',
        "2.xml": f"{prolog}<sheet>{rows}</sheet>",
    }
    return zipped(path, parts)


def ods(path, repeats=1):
    header = "".join(f"<table-cell><p><span>{name}</span></p></table-cell>" for name in NAMES)
    content = f"""<document><table name="Events"><table-row>{header}</table-row>
    <table-row number-rows-repeated="{repeats}"><table-cell date-value="2019-07-06"/>
    <table-cell time-value="PT03H19M53.04S"><p>03:19</p></table-cell><table-cell value="-117.5"/>
    <table-cell><annotation><p>1</p></annotation><p>35.75</p></table-cell>
    <table-cell value="8" number-columns-repeated="2"/><table-cell number-columns-repeated="16000"/>
    </table-row><table-row number-rows-repeated="1048000"><table-cell/></table-row></table>
    </document>"""
    return zipped(path, {"content.xml": content})


def packed(path):
    path.write_bytes(gzip.compress(xlsx(path).read_bytes()))
    return path


@pytest.mark.parametrize(
    "make", [xlsx, ods, packed, lambda path: xlsx(path, 42190, '<workbookPr date1904="1"/>')]
)
def test_cells_give_their_values_not_their_looks(tmp_path, make):
    catalog = read_catalog(make(tmp_path / "book")).catalog
    assert catalog.time.astype(str).tolist() == ["2019-07-06T03:19:53.040"]
    assert catalog.frame.to_crs(catalog.hypocenters[0, :2]) == pytest.approx([-117.5, 35.75])
    assert catalog.hypocenters[0, 2] == 8


def test_the_log_names_the_sheet_and_bad_rows(tmp_path):
    log = " ".join(note.text for note in read_catalog(xlsx(tmp_path / "book")).notes)
    assert "Sheet: Events" in log and "(line 7)" in log
    with pytest.raises(FaultNetError, match=r"SHEET.*About, Events"):
        read_catalog(tmp_path / "book", sheet="Other")


def test_entities_huge_sheets_and_damage_are_refused(tmp_path):
    cut = xlsx(tmp_path / "cut")
    cut.write_bytes(cut.read_bytes()[:500])
    for path, words in (
        (xlsx(tmp_path / "a", prolog='<!DOCTYPE s [<!ENTITY e "x">]>'), "document type"),
        (ods(tmp_path / "b", repeats=10**9), "too large"),
        (zipped(tmp_path / "c", {"content.xml": "<a>" * 100}), "too deeply"),
        (cut, "not a whole"),
    ):
        with pytest.raises(FaultNetError, match=words):
            read_catalog(path)
