# ruff: noqa: RUF001
import io

import pytest

from mvd import convert
from mvd._base.errors import ModelError, UsageError
from mvd._io.encoding import check_encoding
from mvd.model import open_model
from tests.model.samples import faults, step_text, xml_text


def step_walls(*names):
    return step_text("".join(f"\n#{at}=IFCWALL('g',$,'{name}',$,$,$,$,$,$);" for at, name in enumerate(names, 1)))


def xml_walls(*names):
    return xml_text("".join(f'\n<IfcWall Name="{name}"/>' for name in names))


def declaring(encoding, text):
    return f'<?xml version="1.0" encoding="{encoding}"?>{text}'


def names_in(model):
    return [wall.get("Name") for wall in model.instances("IfcWall")]


both = pytest.mark.parametrize("walls", [step_walls, xml_walls])
FOREIGN = [
    ("cp1251", ["Стена"]),
    ("cp1251", ["СТЕНА"]),
    ("cp1251", ["Ст-1", "Вікно"]),
    ("gbk", ["外墙"]),
    ("gbk", ["基本墙"]),
    ("gbk", ["门"]),
    ("gbk", ["钢筋混凝土柱", "墙", "昞"]),
    ("cp932", ["外壁"]),
    ("cp932", ["ソ", "仕上表", "耐火性能"]),
    ("cp949", ["콘크리트 벽", "창문"]),
    ("cp950", ["鋼筋混凝土牆", "功能"]),
    ("cp1250", ["Stěna"]),
    ("cp1250", ["Ściana zewnętrzna", "Słup"]),
    ("cp1253", ["Τοίχος"]),
    ("cp1254", ["Dış duvar", "Döşeme"]),
    ("cp1255", ["קיר בטון", "חלון"]),
    ("cp1256", ["جدار خارجي"]),
    ("cp874", ["ผนังคอนกรีต"]),
]


@both
@pytest.mark.parametrize(("codec", "names"), FOREIGN)
def test_another_code_page_is_named_and_then_read(walls, codec, names):
    data = walls(*names).encode(codec)
    with pytest.raises(ModelError, match=f"^m:2: is not UTF-8, and looks like .*; if so, give --encoding {codec}$"):
        open_model(data, name="m")
    model = open_model(data, encoding=codec)
    assert (names_in(model), faults(model)) == (names, [])


@both
@pytest.mark.parametrize(
    "name", ["Außenwände", "Fenêtre", "Cañería", "Ølkælder", "Città", "Ø20", "m²", "20 °C", "ÄÖÜäöüß", "ÅÄÖ"]
)
def test_western_text_is_read_with_a_warning(walls, name):
    model = open_model(walls(name).encode("cp1252"))
    assert (names_in(model), faults(model)) == ([name], [("encoding-assumed", "warning", 2)])
    assert "--encoding" in model.findings()[0].message


def test_the_warning_names_a_code_page_that_is_a_little_likelier():
    [warning] = open_model(step_walls("Kapı").encode("cp1254")).findings()
    assert warning.message.endswith("it may be Windows-1254 (Turkish); if so, give --encoding cp1254")


@both
@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("option", ["cp1251", "cp1252", "gbk", "shift_jis"])
def test_the_option_leaves_unicode_alone(walls, codec, option):
    for name in ("Стена", "Größe", "外墙", "m²", "Φ20", "Tường", "🧱"):
        assert names_in(open_model(walls(name).encode(codec), encoding=option)) == [name]


def test_the_option_decides_for_text_that_is_utf_8_by_chance():
    assert "墙".encode("gbk").decode() == "ǽ"
    assert names_in(open_model(step_walls("墙").encode("gbk"), encoding="gbk")) == ["墙"]


@pytest.mark.parametrize(
    ("declared", "codec", "option", "name"),
    [
        ("ISO-8859-1", "cp1252", "cp1251", "Größe"),
        ("KOI8-R", "koi8-r", "cp1251", "Стена"),
        ("ISO-8859-1", "cp1251", "cp1251", "Стена"),
        ("UTF-8", "cp1251", "cp1251", "Стена"),
        ("GB2312", "gbk", None, "昞"),
        ("Shift_JIS", "cp932", None, "①壁"),
    ],
)
def test_a_declaration_wins_unless_it_is_plainly_wrong(declared, codec, option, name):
    assert names_in(open_model(declaring(declared, xml_walls(name)).encode(codec), encoding=option)) == [name]


def test_utf_8_under_an_old_declaration():
    model = open_model(declaring("windows-1251", xml_walls("Стена")).encode())
    assert (names_in(model), faults(model)) == (["Стена"], [("encoding-assumed", "warning", 1)])


@pytest.mark.parametrize(
    ("data", "option", "cause"),
    [
        (declaring("ISO-8859-1", xml_walls("Стена")).encode("cp1251"), None, "m:2: .* looks like Windows-1251"),
        (step_walls("a", "Стена").encode("cp1251"), "gbk", "m:3: is not valid gbk text at byte 0xE0"),
        (step_walls("Größe").encode("cp1252"), "utf-8", "m:2: is not valid utf-8 text at byte 0xF6"),
        (step_walls("Größe", "?").encode().replace(b"?", b"T\xfcr"), None, "m:3: .*save it in one encoding"),
        (step_walls("Стена", "?").encode().replace(b"?", b"\xcf\xee\xeb"), "cp1251", "m:3: .*in one encoding"),
    ],
    ids=range(5),
)
def test_text_that_would_be_misread_is_refused(data, option, cause):
    with pytest.raises(ModelError, match=cause):
        open_model(data, name="m", encoding=option)


def test_a_conversion_takes_the_option():
    target = io.BytesIO()
    assert convert(step_walls("仕上表").encode("cp932"), target, format="ifcxml", encoding="sjis").instances == 1
    assert names_in(open_model(target.getvalue())) == ["仕上表"]


def test_names_of_encodings():
    names = ["Windows-1251", "win1251", "1251", " GBK", "windows-874", "Windows-31J", "UTF8"]
    assert list(map(check_encoding, names)) == ["cp1251", "cp1251", "cp1251", "gbk", "cp874", "cp932", "utf-8"]


@pytest.mark.parametrize(
    "name", ["", "ansi?", "zlib", "cp037", "unicode_escape", "idna", "punycode", "undefined", "\0"]
)
def test_unusable_encodings(name):
    with pytest.raises(UsageError, match="encoding"):
        check_encoding(name)


@both
def test_chinese_that_is_utf_8_by_chance_gets_a_warning(walls):
    [warning] = open_model(walls("a", "墙").encode("gbk")).findings()
    assert (warning.code, warning.line) == ("encoding-assumed", 3)
    assert warning.message.endswith("ǽ may be 墙 in GBK (Simplified Chinese); if so, give --encoding gbk")
    assert not open_model(walls("a", "ǽ").encode(), encoding="utf-8").findings()


@pytest.mark.parametrize("name", ["Cơ", "Ușă", "Döşəmə", "Şəki", "m²", "Φ20", "墙"])
def test_ordinary_utf_8_gets_no_warning(name):
    assert not open_model(step_walls(name).encode()).findings()
