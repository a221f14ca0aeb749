"""Tables as people save them give the numbers of the clean one, or a message with the line."""

import pytest

from pedrun.errors import InputError
from pedrun.io.table import read_table
from pedrun.io.text import read_blocks, read_text

SAVED = {
    "clean": "width,flow\n0.8,1.25\n1,2\n",
    "no last line end": "width,flow\n0.8,1.25\n1,2",
    "windows line ends": "width,flow\r\n0.8,1.25\r\n1,2\r\n",
    "old mac line ends": "width,flow\r0.8,1.25\r1,2\r",
    "semicolons": "sep=;\nwidth;flow\n0,8;1,25\n1;2\n",
    "tabs and decimal commas": "width\tnote\tflow\n0,8\t\t1,250\n1\ttwo words\t2\n",
    "aligned": "  width   flow\n    0.8   1.25\n      1      2\n",
    "quoted": '"width","flow"\n"0,8","1,25"\n"1","2"\n',
    "case and order": "Note,FLOW,Width\nfirst,1.25,0.8\n,2,1\n",
    "units": "Width [m], Flow (1/s)\n0.8, 1.25\n1, 2\n",
    "title": "Tür 3,,\n,,\nwidth,flow,\n0.8,1.25,\n,,\n\n1,2,\n",
    "title that names the columns": "Flow by width\nwidth,flow\n0.8,1.25\n1,2\n",
    "remark that names the columns": "width,flow\n# flow by width\n0.8,1.25\n1,2\n",
    "labelled header": "# columns: width flow n\n0.8 1.25 60\n1 2 60\n",
    "row of units": "width;flow\n[m];1/s\n0,8;1,25\n1;2\n",
    "empty cell below a comment": "# width n flow\n0.8\t\t1.25\n1\t60\t2\n",
    "comments": '# width flow\n0.8\t1.25\n# the 40" door\n1\t2\n',
    "note of two lines": 'width,note,flow\n0.8,"a,\nb",1.25\n1,,2\n',
    "last note left out": "width,flow,note\n0.8,1.25\n1,2,wide\n",
    "signs and exponents": "width,flow\n8E-1,+1.25\n1.,2\xa0\n",
}


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "table.csv"
    path.write_bytes(text.encode(encoding))
    return read_table(path, ["width", "flow"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("form", SAVED)
def test_saved_forms_give_the_same_numbers(tmp_path, form, encoding):
    columns = read(tmp_path, SAVED[form], encoding).columns
    assert {k: v.tolist() for k, v in columns.items()} == {"width": [0.8, 1], "flow": [1.25, 2]}


def test_a_row_of_units_and_spaces_between_thousands(tmp_path):
    table = read(tmp_path, "width;flow\nmm;-\n1\xa0200,5;2\n")
    assert (table.units, table.columns["width"].tolist()) == ({"width": "mm"}, [1200.5])


def test_units_and_lines_are_kept(tmp_path):
    table = read(tmp_path, "Doors\nwidth/cm;flow [1/s]\n80;1\n\n90;2\n")
    assert table.units == {"width": "cm", "flow": "1/s"}
    assert table.lines.tolist() == [3, 5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "found no table"),
        ("width,flow\n", "line 1: the header has no rows"),
        ("Doors\nwidth,flux\n1,2\n", "line 2: no column named flow"),
        ("width,flow,Flow\n1,2,3\n", "line 1: columns 2 and 3"),
        ("width,flow\n1,2\n\n1,n/a\n", "line 4: flow is 'n/a'"),
        ("width,flow\nwide,narrow\n1,2\n", "line 2: width is 'wide'"),
        ("width,flow\n#DIV/0!,2\n1,2\n", "line 2: width is '#DIV/0!'"),
        ("width,flow\n1,2\n#N/A,2\n", "line 3: width is '#N/A'"),
        ('width,flow\n1,"2"\n"#REF!",2\n', "line 3: width is '#REF!'"),
        ("width,flow\n1,2\n\0", "line 3: binary data"),
        ("width,flow\n1,inf\n", "line 2: flow is 'inf'"),
        ("width,flow\n,2\n", "line 2: width is empty"),
        ("width,flow\n1,2\n0,8,1,25\n", "line 3: expected 2 cells, found 4.*with a point"),
        ("width,flow\n1,2\n3", "line 3: expected 2 cells, found 1.*cut off"),
        ("width;flow\n0,8;1\n1;1.234\n", "line 3: '1.234' is ambiguous.*line 2"),
        ("width\tflow\n1\t1,234\n", "line 2: the comma in '1,234'"),
        ('width,flow,note\n1,2,"open\n3,4,\n', "line 2: a quotation mark"),
        ('width,flow\n1,2\n"3","4', "line 3: a quotation mark"),
        ("width,flow\n" + "1.00,2.25\n" * 12 + "1.00,2.", "line 14: the file seems cut off"),
        ("width,flow,z\n" + "1.0,2.25,3\n" * 12 + "1.0,2.25", "line 14: the file seems cut off"),
    ],
)
def test_bad_tables_name_the_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_a_last_number_that_may_be_cut_is_reported(tmp_path, caplog):
    read(tmp_path, "width,flow\n0.8,1.25\n1,2.")
    assert "line 3" in caplog.text


def test_lines_are_counted_across_blocks(tmp_path):
    row = "1,2," + "a" * 1000 + "\r\n\r\n"
    with pytest.raises(InputError, match="line 10002: flow is 'x'"):
        read(tmp_path, "width,flow,note\r\n" + row * 5000 + "1,x\r\n")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_blocks_are_whole_lines_of_the_text(tmp_path, encoding):
    path = tmp_path / "text"
    path.write_bytes(("Jülich €\r\n" * 9).encode(encoding))
    assert set(read_blocks(path, size=3)) == {"Jülich €\n"}
    assert "".join(read_blocks(path, size=20)) == read_text(path)


def test_cut_utf16_names_the_line(tmp_path):
    path = tmp_path / "table.csv"
    path.write_bytes("width,flow\n1,2\n3,4".encode("utf-16")[:-1])
    with pytest.raises(InputError, match="line 3: damaged or cut-off"):
        read_table(path, ["width", "flow"])


def test_a_stray_byte_leaves_the_other_accents_whole(tmp_path, caplog):
    path = tmp_path / "text"
    path.write_bytes("Jülich\nTür 20".encode() + b"\xb0\n")
    assert read_text(path) == "".join(read_blocks(path, size=3)) == "Jülich\nTür 20°\n"
    assert caplog.text.count("line 2: the byte 0xB0 is not UTF-8") == 2


def test_windows_text_that_looks_like_utf8_in_one_place(tmp_path):
    (tmp_path / "text").write_bytes("Tür „Groß“".encode("cp1252"))
    assert read_text(tmp_path / "text") == "Tür „Groß“"


@pytest.mark.parametrize(
    ("name", "encoding"), [("Größe", "cp1252"), ("Выход", "cp1251"), ("출구", "cp949")]
)
def test_a_code_page_that_is_not_western_gets_a_warning(tmp_path, caplog, name, encoding):
    (tmp_path / "text").write_bytes(f"a: 1\nname: {name}".encode(encoding))
    is_right = read_text(tmp_path / "text").endswith(name)
    is_warned = "line 2: " in caplog.text and "the file as UTF-8" in caplog.text
    assert (is_right, is_warned) == (encoding == "cp1252", encoding != "cp1252")
