"""A cell that says more than its letters is refused with its place, and never compared letter for letter."""

import openpyxl
import pytest

import mvd

HEADER = "Entity,Property set,Property,Allowed values,Description\n"


def load(tmp_path, text):
    path = tmp_path / "view.csv"
    path.write_text(text, encoding="utf-8")
    return mvd.load_view(path)


@pytest.mark.parametrize(
    "text",
    [
        "(A; B)",
        "[A, B]",
        "{A|B}",
        "A\uff1bB",
        "A\u3001B",
        "- A",
        "\u2022A",
        "More than 100",
        "less than 900 mm",
        "100 and above",
        "starts with Generic",
        "containing Lead",
    ],
)
def test_values_that_read_as_a_list_or_a_comparison(tmp_path, text):
    with pytest.raises(mvd.ViewError, match=r"cell D2: .* is not understood"):
        load(tmp_path, f'{HEADER}IfcWall,S,X,"!= {text}",\n')
    assert load(tmp_path, f'{HEADER}IfcWall,S,X,"!= ""{text}""",\n')


@pytest.mark.parametrize("text", ["(none)", "Overhead", "Container 1", "End wall", "Under slab", "-5", "(A); (B)"])
def test_values_that_only_resemble_one(tmp_path, text):
    assert load(tmp_path, f"{HEADER}IfcWall,S,X,{text},\n")


@pytest.mark.parametrize("rows", ['IfcWall,S,X,,"\nIfcWall,S,Y,,"\n', 'IfcWall,S,X,"6\nIfcWall,S,Y,8",\n'])
def test_quote_marks_that_swallow_a_row(tmp_path, rows):
    with pytest.raises(mvd.ViewError, match="of row 2 runs from one quote mark to another"):
        load(tmp_path, HEADER + rows)


def test_cells_of_several_lines_that_hold_no_row(tmp_path):
    assert load(
        tmp_path, HEADER + '"IfcWall,IfcSlab,\nIfcRoof",S,X,,"As for\nbeams, IfcColumn, doors, stairs, ramps"\n'
    )


@pytest.mark.parametrize(("column", "text"), [("Count", "<= 1"), ("Rule", '"{attribute: Name, unique: true}"')])
def test_what_may_be_about_several_entities_together(tmp_path, column, text):
    with pytest.raises(mvd.ViewError, match=r"cell B2: .* each entity or all together"):
        load(tmp_path, f"Entity,{column}\nIfcWall; IfcSlab,{text}\n")
    assert load(tmp_path, f"Entity,{column}\nIfcWall,{text}\n")


@pytest.mark.parametrize("number_format", ['">= "0', "\\<0", "\u2265 0"])
def test_a_comparison_in_a_number_format(tmp_path, number_format):
    workbook = openpyxl.Workbook()
    workbook.active.append(HEADER.strip().split(","))
    workbook.active.append(["IfcWall", "S", "X", 5])
    workbook.active["D2"].number_format = number_format
    workbook.save(tmp_path / "view.xlsx")
    with pytest.raises(mvd.ViewError, match="cell D2: its number format adds"):
        mvd.load_view(tmp_path / "view.xlsx")
