import pytest

from faultnet.algorithms.language import Entry, fits, grouped, read_po, set_translator, tr, usable

AS_AN_EDITOR_SAVES_IT = r"""
#, fuzzy
msgid "Doubtful"
msgstr "Fraglich"

#: some/file.py
msgid ""
"Two "
"\"lines\"\n"
msgstr "Zwei "
"„Zeilen“\n"

msgid "Empty"
msgstr ""

msgid "{count} events"
msgstr "{Zahl} Ereignisse"

#~ msgid "Obsolete"
#~ msgstr "Veraltet"
"""


def test_only_sound_entries_are_used(tmp_path):
    path = tmp_path / "de.po"
    path.write_bytes(AS_AN_EDITOR_SAVES_IT.replace("\n", "\r\n").encode("utf-8-sig"))
    entries = read_po(path)
    assert entries["Doubtful"] == Entry("Fraglich", fuzzy=True)
    assert usable(entries) == {'Two "lines"\n': "Zwei „Zeilen“\n"}


@pytest.mark.parametrize(
    "content",
    [
        b'msgid "a"\nmsgstr "b',
        b'msgid "a"\n',
        b'msgstr "b"\n',
        b'"b"\n',
        b'msgid "a"\nmsgstr "b"\nmsgstr "c"\n',
        b'msgid "a"\nmsgstr "b" "c"\n',
        b'msgid "a"\nmsgstr "\xfc"\n',
        b"<<<<<<< HEAD\n",
    ],
)
def test_damage_is_refused(tmp_path, content):
    (tmp_path / "de.po").write_bytes(content)
    with pytest.raises(ValueError):
        read_po(tmp_path / "de.po")


def test_placeholders_may_move_but_not_change():
    assert fits("{a} of {b:.1f}", "{b:.1f}: {a}")
    for other in ("{a}", "{a} {b}", "{a.real} {b:.1f}", "{a!r} {b:.1f}", "{a} {b:.1f} {"):
        assert not fits("{a} of {b:.1f}", other)


def test_only_english_groups_thousands_with_commas():
    def shown():
        return tr("{a:,}, {b:+,.1f}, {c}").format(a=1234, b=5678, c="x,y"), grouped("9,000")

    assert shown() == ("1,234, +5,678.0, x,y", "9,000")
    set_translator(lambda text: text)
    try:
        assert shown() == ("1234, +5678.0, x,y", "9000")
    finally:
        set_translator(str)
