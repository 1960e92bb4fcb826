"""Fuzz the compiled scanner under AddressSanitizer and UBSan, with seeded mutations of the project's example models.

    python -m tools.fuzz_scanner [--seconds 20] [--seed 0]

It needs Linux and GCC. Any report of a sanitizer, and any error but a clear refusal of the model, ends it with a status
other than 0. The input that did so is left in `fuzz-input.bin`.
"""

from __future__ import annotations

import argparse
import contextlib
import importlib.util
import itertools
import os
import random
import re
import subprocess
import sys
import tempfile
import time
from array import array
from functools import partial
from pathlib import Path
from types import ModuleType

CHECKOUT = Path(__file__).resolve().parents[1]
_MODULE = "mvd.model.scanner.compiled"
_SANITIZERS = "-fsanitize=address,undefined -fno-sanitize-recover=all -fno-wrapv -O1 -g"
_LONGEST_EXCERPT = 1500
_WHOLE_MODEL_EVERY = 40
"""Of so many inputs one is a whole model, which is read to the last attribute. The rest are quick excerpts."""
_PIECES = [
    *(bytes([byte]) for byte in b"\0\n\t '\"\\#=(),;.$*<>/&!?-+E0\x7f\xc3\xa4\xff"),
    *rb"'' \X2\00E4\X0\ \X4\0001F600\X0\ \X\E4 \S\a \X2\ \X0\ .T. 1.E999 1E-5 #99999999999999999999 IFCLABEL(".split(),
    *b'"0F" /* */ ENDSEC; <!-- --> <![CDATA[ ]]> <? ?> </ /> &amp; &#228; <a> </a>'.split(),
    *(
        b" " + each
        for each in b'id="i1" ref="i1" href="#i1" pos="1" xsi:nil="true" xmlns:a="b" xsi:type="IfcWall"'.split()
    ),
    b"9" * 120,
    b"(" * 40,
]
_TOKEN = re.compile(rb"""\s[\w:]+="[^"]*"|<[\w:-]+[^<>]*/>|<([\w:-]+)[^<>]*>[^<]*</\1>|#\d+|'[^']*'|\$|\.\w+\.""")


def mutated(data: bytes, chance: random.Random) -> bytes:
    """`data` with a few changes: most swap whole tokens, which keeps it readable, and the others break its syntax."""
    tokens = [token.span() for token in _TOKEN.finditer(data)]
    changes = []
    for _ in range(chance.randint(1, 4)):
        if tokens and chance.random() < 0.6:
            start, end = chance.choice(tokens)
            others = (data[slice(*span)] for span in chance.choices(tokens, k=5))
            other = next((each for each in others if each[0] == data[start]), b"")
            changes.append((start, end, chance.choice([other, other, data[start:end] + other])))
        else:
            start = chance.randrange(len(data) + 1)
            changes.append((start, start + chance.choice([0, 0, 1, 2, 20]), chance.choice([b"", *_PIECES])))
    for start, end, new in sorted(changes, reverse=True):
        data = data[:start] + new + data[end:]
    return data


def seed_models() -> list[bytes]:
    """The example models, each also in the other format."""
    import mvd

    paths = [path for path in sorted((CHECKOUT / "examples").rglob("*")) if path.suffix in (".ifc", ".ifcxml")]
    models = [path.read_bytes() for path in paths]
    with tempfile.TemporaryDirectory() as scratch:
        for path in paths:
            other = Path(scratch, "model.ifcxml" if path.suffix == ".ifc" else "model.ifc")
            mvd.convert(path, other)
            models.append(other.read_bytes())
    return models


def _call_each_function(scanner: ModuleType, text: bytes, chance: random.Random) -> None:
    """Give any text to every function of the scanner, with offsets that are right and offsets that are not."""
    from mvd.model.step.shapes import shape_of_keyword
    from mvd.schema import load_release

    offsets = array("q", [chance.randrange(len(text)) for _ in range(8 if text else 0)])
    matcher = scanner.RecordMatcher(text, partial(shape_of_keyword, load_release("IFC4")))
    for record in re.finditer(rb"#\d+ *=", text):
        matcher.fitting_end(text, record.start())
    for offset, shape in zip(offsets, (b"S", b"N", b"B", b"T", b"((N", b"(T", b"E.T.F.;", b"*"), strict=False):
        matcher.fits(shape, text[offset:])
        matcher.fits(shape, chance.choice(_PIECES) + text[offset : offset + 9])
    with contextlib.suppress(OverflowError):
        brackets = array("q", bytes(scanner.index_records(text, 0, len(text), 1)[3]))
        offsets += array("q", [each for each in brackets if each < len(text)])
    with contextlib.suppress(RecursionError):
        (starts, _, ends, *_), *_ = scanner.index_elements(text, 30)
        offsets += array("q", bytes(starts))
        end_of_each = array("i", bytes(ends))
        scanner.children_of(end_of_each, array("i", range(len(end_of_each))))
    scanner.read_argument(text, offsets, chance.randrange(6))
    scanner.read_texts(text, offsets, array("i", [chance.randrange(-1, 3) for _ in offsets]))
    for offset in (*offsets, len(text)):
        scanner.split_record(text, offset)
        scanner.attribute_values(text, offset)


def _read_whole(data: bytes) -> None:
    """Open a model, and read every attribute of it by column."""
    from mvd import MvdError
    from mvd.model import open_model
    from mvd.model.store import StoredModel

    with contextlib.suppress(MvdError):
        model = open_model(data)
        assert isinstance(model, StoredModel)
        for entity in model.columns.entities:
            rows = model.columns.rows_of([entity.name])
            for attribute in entity.attributes.values():
                if not attribute.derived:
                    model.columns.read(rows, attribute)
        model.findings()


def _fuzz(library: str, seconds: float, seed: int) -> None:
    """Load the sanitized scanner in place of the installed one, and feed it for so long."""
    specification = importlib.util.spec_from_file_location(_MODULE, library)
    assert specification is not None and specification.loader is not None
    scanner = sys.modules[_MODULE] = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(scanner)
    models, chance = seed_models(), random.Random(seed)
    kept, end = Path("fuzz-input.bin"), time.monotonic() + seconds
    with kept.open("wb", buffering=0) as latest:
        for count in itertools.count(1):
            data = chance.choice(models)
            if count % _WHOLE_MODEL_EVERY:
                start = chance.randrange(len(data))
                data = data[start : start + chance.randrange(_LONGEST_EXCERPT)]
            data = mutated(data, chance)
            latest.seek(0)
            latest.truncate(latest.write(data))
            _call_each_function(scanner, data, chance)
            if not count % _WHOLE_MODEL_EVERY:
                _read_whole(data)
            if time.monotonic() > end:
                break
    kept.unlink()
    print(f"{count:,} inputs in {seconds:g} s from seed {seed}: no report from AddressSanitizer or UBSan.")


def main() -> None:
    """Compile the scanner with the sanitizers, and fuzz it in a process that has their runtime."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--library", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.library:
        _fuzz(options.library, options.seconds, options.seed)
        return
    from hatch_build import compile_scanner

    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(CC="gcc", CFLAGS=_SANITIZERS, LDFLAGS=_SANITIZERS)
        library = compile_scanner(Path(scratch))
        runtimes = [
            subprocess.run(["gcc", f"-print-file-name={name}"], check=True, capture_output=True, text=True).stdout
            for name in ("libasan.so", "libstdc++.so")
        ]
        # With malloc, each text is a block of its own, whose end the sanitizer knows. Python itself leaks at exit.
        settings = {"PYTHONMALLOC": "malloc", "ASAN_OPTIONS": "detect_leaks=0", "MVD_SCANNER": "compiled"}
        environment = {**os.environ, **settings, "LD_PRELOAD": " ".join(map(str.strip, runtimes))}
        command = [sys.executable, "-m", "tools.fuzz_scanner", *sys.argv[1:], "--library", str(library)]
        sys.exit(subprocess.run(command, env=environment, check=False).returncode)


if __name__ == "__main__":
    main()
