import random
from itertools import product
from xml.etree import ElementTree

import pytest

from mvd._base.errors import LimitError, ViewError
from mvd._base.limits import Limits
from mvd._io.xmlfile import parse_xml

NOISE = ["", "\n", "\n" * 30, "<!-- <a>\n -->", "<![CDATA[<b/>\n]]>", "<?pi <c>\n?>", "x > y", "&#10;"]


def parse(data, **options):
    return parse_xml(data, "v", ViewError, **options)


def random_document(rng, elements):
    """A document in which each element says on which line it starts."""
    parts, line, depth = ["<r>"], 1, 0
    for _ in range(elements):
        opens = rng.random() < 0.4
        closes = rng.randint(0, depth + opens) if rng.random() < 0.4 else 0
        depth += opens - closes
        gap = rng.choice([" ", "\n"])
        parts.append(f'<e{gap}line="{line}" v="/>"{">" if opens else "/>"}{"</e>" * closes}{rng.choice(NOISE)}')
        line += parts[-1].count("\n")
    return "".join([*parts, "</e>" * depth, "</r>"]), line


@pytest.mark.parametrize("compact", [False, True])
def test_every_element_has_its_true_line_and_position(compact):
    rng = random.Random(1)
    text, last = random_document(rng, 16_000)
    assert last > 65_535
    document = parse(text.encode(), compact=compact)
    elements = list(document.root.iter())
    positions = sorted(rng.sample(range(1, len(elements)), 3000))
    for at in positions:
        assert (document.position(elements[at]), document.line(elements[at])) == (at, int(elements[at].get("line")))


@pytest.mark.parametrize(
    ("declared", "codec", "text"),
    [
        ("windows-1251", "cp1251", "Стена"),
        ("ISO-8859-1", "latin-1", "Größe"),
        ("Shift_JIS", "shift_jis", "壁"),
        ("utf-16", "utf-8", "Größe"),
        ("utf-8", "utf-16", "Größe"),
        ("windows-1252", "utf-8-sig", "Größe"),
    ],
)
def test_the_mark_overrules_the_declared_encoding(declared, codec, text):
    document = parse(f'<?xml version="1.0" encoding="{declared}"?>\r\n<a>{text}</a>'.encode(codec))
    assert (document.root.text, document.line(document.root), document.encoding_guess) == (text, 2, None)


def test_a_dtd_is_never_loaded(tmp_path):
    dtd = tmp_path / "a.dtd"
    dtd.write_text('<!ENTITY secret "x"><!ATTLIST a b CDATA "default">')
    doctype = f'\n<?xml version="1.0"?>\n<!DOCTYPE a\nSYSTEM "{dtd.as_uri()}">\n'
    document = parse(f"{doctype}<a/>".encode())
    assert (document.root.get("b"), document.line(document.root)) == (None, 5)
    with pytest.raises(ViewError, match="v:5: is not well-formed XML: Entity 'secret' not defined"):
        parse(f'{doctype}<a b="&secret;"/>'.encode())
    with pytest.raises(ViewError, match="v:2: has a DOCTYPE with declarations"):
        parse(f'<!-- c -->\n<!DOCTYPE a [<!ENTITY e SYSTEM "{dtd.as_uri()}">]><a>&e;</a>'.encode("utf-16"))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"name: a", "v: is not XML"),
        (b'<a>\n<b c="', "v:2: is truncated"),
        (b"<a/>\nmore", "v:2: is not well-formed XML: Extra content"),
        (b'<?xml version="1.0" encoding="zlib"?><a/>', "v:1: declares the unknown encoding 'zlib'"),
        ("<a>ä\n".encode() + b"\xe4</a>", "v:2: byte 0xE4 is not UTF-8, although other text"),
        ("<a>\n</a>".encode("utf-16")[:-1], "v:2: is not valid utf-16 text"),
    ],
)
def test_refusals(data, cause):
    with pytest.raises(ViewError, match=cause):
        parse(data)


@pytest.mark.parametrize("limit", [5, 100, 2000])
def test_the_nesting_limit_is_exact(limit):
    def nested(depth):
        return b"<r>" + b"<b/>" * 777 + b"\n<a>" * (depth - 1) + b"</a>" * (depth - 1) + b"</r>"

    assert parse(nested(limit), limits=Limits(nesting=limit)).root.tag == "r"
    with pytest.raises(LimitError, match=f"v:{limit + 1}: elements are nested deeper than the limit of {limit:,}"):
        parse(nested(limit + 1), limits=Limits(nesting=limit))


def test_compacting_changes_no_value():
    pieces = [" ", "\n", "\r\n", "\r", "x", "é", "&#32;", "<!-- c -->", "<?p?>", "<![CDATA[ ]]>"]
    for parts in product(pieces, repeat=3):
        data = f"<r><a>{''.join(parts)}</a></r>".encode()
        assert parse(data, compact=True).root[0].text == ElementTree.fromstring(data)[0].text, parts


def test_comments_between_elements_and_crlf_leave_a_document_compact():
    root = parse(b'<?xml version="1.0"?>\r\n<r>\r\n <!-- c -->\r\n <a/>\r\n</r>\r\n<!-- d -->', compact=True).root
    assert (root.text, root[0].tail) == (None, None)


@pytest.mark.parametrize("end", [b"\n", b"\r\n", b"\r"])
def test_each_kind_of_line_end_counts_once(end):
    document = parse(end.join([b"<r>", b"", b"<a/></r>"]))
    assert document.line(document.root[0]) == 3
