import pytest

from workbench.errors import InputError
from workbench.inputs.text import decode


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_unicode_and_line_ends(encoding, end):
    assert decode(f"čas = 1{end}λ = 2{end}".encode(encoding), "f") == "čas = 1\nλ = 2\n"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("T [°C], q [W/m²], 5 µm", "cp1252"),
        ("Wärmeleitfähigkeit, Außenwand, Fühler", "cp1252"),
        ("Température de la pièce, modèle à côté", "cp1252"),
        ("Año, presión", "cp1252"),
        ("Måling, rør, Tromsø", "cp1252"),
        ("Conductività, più", "cp1252"),
        ("čas;teplota [°C]", "cp1250"),
        ("Měření", "cp1250"),
        ("Střed, průměr", "cp1250"),
        ("Ciepło właściwe, Łódź", "cp1250"),
        ("Idő, hőmérséklet", "cp1250"),
        ("Žhavý drát, šířka", "iso8859_2"),
        ("T [°C]", "cp850"),
        ("T [°C]", "mac_roman"),
    ],
)
def test_code_pages_are_told_apart(text, encoding):
    assert decode(text.encode(encoding), "f") == text


def test_a_column_is_found_even_if_the_code_page_is_misjudged(read):
    content = "time,Vnitřní ň\n0,1\n1,2\n".encode("cp1250")
    assert read(content, encoding="cp1252").column("Vnitřní ň", "column").tolist() == [1, 2]


def test_a_stated_encoding_is_checked(refusal):
    assert "data.encoding: m.csv, line 2: is not utf-8" in refusal(b"t,T\n\xb0,1\n", encoding="utf-8")
    assert "no encoding 'ansi-ish'" in refusal(b"0,1\n", encoding="ansi-ish")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\x89PNG\0\0\0\rIHDR\0\0\1", "binary"),
        (b"\x1f\x8b\x08", "gzip"),
        ("ab".encode("utf-16")[:-1], "cut off"),
    ],
)
def test_what_is_not_text_is_named(content, cause):
    with pytest.raises(InputError, match=f"^f: .*{cause}"):
        decode(content, "f")
