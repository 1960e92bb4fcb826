"""Reading EXPRESS into table lines."""

from tools.express import read_express
from tools.write_release_tables import difference

SCHEMA = r"""
(* ENTITY IfcInARemark; END_ENTITY; *)
SCHEMA DEMO;
TYPE IfcCode = STRING(4) FIXED;
 WHERE
  Short : LENGTH(SELF) = 4;
END_TYPE;
TYPE IfcSide = ENUMERATION OF (left, RIGHT); END_TYPE;
TYPE IfcAny = SELECT (IfcCode, IfcPart); END_TYPE;
ENTITY IfcPart
 ABSTRACT SUPERTYPE OF (ONEOF (IfcBolt));
  Grid : OPTIONAL LIST [1:?] OF UNIQUE ARRAY [1:2] OF REAL;
  Parent : IfcPart;
 INVERSE
  Children : SET [0:?] OF IfcPart FOR Parent;
 UNIQUE
  UR1 : Grid;
END_ENTITY;
ENTITY IfcBolt
 SUBTYPE OF (IfcPart);
 DERIVE
  Size : INTEGER := SIZEOF(Grid);
  SELF\IfcPart.Parent : IfcPart := SELF;
END_ENTITY;
END_SCHEMA;
"""


def test_declarations_are_kept_and_rule_source_is_not():
    assert read_express(SCHEMA) == {
        "IfcCode": "type\tSTRING(4)FIXED",
        "IfcSide": "enum\tLEFT RIGHT",
        "IfcAny": "select\tIfcCode IfcPart",
        "IfcPart": "abstract\t-\tGrid? LIST[1:?]! ARRAY[1:2] REAL\tParent IfcPart\tChildren SET[0:?] IfcPart.Parent"
        "\tUR1 =Grid",
        "IfcBolt": "entity\tIfcPart\tParent *",
    }


def test_a_difference_lists_what_is_new_changed_or_gone():
    assert list(difference({"A": "1", "B": "2", "D": "4"}, {"A": "1", "B": "0", "C": "3"})) == [
        "B\t2\n",
        "C\n",
        "D\t4\n",
    ]
