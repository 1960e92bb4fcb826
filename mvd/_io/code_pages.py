"""Tell the code page of text that is not UTF-8, from as little as one name.

Each word that is not ASCII is decoded in each code page, and given a cost in each language that is written in it:
roughly the bits of surprise that a reader of that language would feel. The cheapest reading is the likeliest.
General detectors are made for pages of prose, and a model may hold five letters that are not ASCII.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

WESTERN = "cp1252"

_WORD = re.compile(rb"[\x80-\xff](?:[\x80-\xffA-Za-z]|(?<=[\x80-\xff])[@-~]){0,200}")
_ROW_OF_UMLAUTS = re.compile("(?:([äöüßåæøÄÖÜÅÆØ])(?!.*\\1)){3,}".encode(WESTERN))
"""What people type to try a program out, such as ÄÖÜäöü. It is no word of any language."""
_MOST_WORDS = 200
_MOST_LOOKED_AT = 100_000
_SIGNS = "\xa0°¹²³×÷±‰µ§·½¼¾€£©®™№ØøΦφ–—…•‘’“”„«»ºª¿¡´"  # noqa: RUF001
_WIDE_SIGNS = re.compile("[\u3000-\u301f\u30fb\uff01-\uff5e]")
_WITHIN_WORDS = "\xa0×·–—’´"  # noqa: RUF001

# Costs, in bits.
_FOREIGN = 22
_SIGN = 9
_FREQUENT = 8
_ODD_NEIGHBOUR = 8
_OTHER_SCRIPT = 4
"""For a word that is not in Latin letters."""
_RARER_PAGES = {"cp874": 7, "cp1253": 4, "cp1255": 4, "cp1256": 4, "cp949": 0.5, "cp950": 1}
"""For a whole file. It settles a single short name in favour of the code pages that are met more often."""
_PLAIN = 5
"""By how much a reading has to be cheaper than another to be plainly the right one."""


class Language(NamedTuple):
    """How one language is written. Latin letters without accents are left out."""

    codec: str
    letters: str
    """The letters in lower case, the most frequent first."""
    is_latin: bool = True
    final: str = ""
    """The letters that only end words."""
    stressed: str = ""
    """The letters of which every word has one, unless it is short or in capitals."""
    common: tuple[tuple[int, int, float], ...] = ()
    """For a script of thousands of characters: the first and the last two-byte code of a common group, and its cost."""
    frequent: str = ""
    """For such a script: the characters that are met most often in the names of a building's parts."""


CODE_PAGES = {
    WESTERN: "Windows-1252 (Western European)",
    "cp1250": "Windows-1250 (Central European)",
    "cp1251": "Windows-1251 (Cyrillic)",
    "gbk": "GBK (Simplified Chinese)",
    "cp932": "Shift JIS (Japanese)",
    "cp949": "EUC-KR (Korean)",
    "cp950": "Big5 (Traditional Chinese)",
    "cp1253": "Windows-1253 (Greek)",
    "cp1254": "Windows-1254 (Turkish)",
    "cp1255": "Windows-1255 (Hebrew)",
    "cp1256": "Windows-1256 (Arabic)",
    "cp1257": "Windows-1257 (Baltic)",
    "cp874": "Windows-874 (Thai)",
}
"""The code pages that are told apart, by Python's names. Of two that are equally likely, the earlier is taken."""

# GBK and EUC-KR use the same pairs of bytes, so only what a pair means can tell them apart.
_FREQUENT_CHINESE = "墙门窗柱梁板楼层基本标高混凝土钢筋屋顶内外面地结构建筑常规矩形管风水电防火材料类型默认是否房间梯"
_FREQUENT_KOREAN = (
    "벽문창호기둥보슬래브층바닥지붕콘크리트철근골일반내외부계단실조적석고드열재료유형본구건축물"
    "이다의에는을를가한하서로사대자도수정시인스상전장화방배관설비면마감천난간레벨치용공소중강"
)

_LANGUAGES = {
    "German": Language(WESTERN, "üäößé"),
    "French": Language(WESTERN, "éèàêçôîâûùïëœ"),
    "Spanish": Language(WESTERN, "óíáéñúü"),
    "Catalan": Language(WESTERN, "óàéíèòçúïü"),
    "Portuguese": Language(WESTERN, "ãçáéíóêõúâôà"),
    "Italian": Language(WESTERN, "àèùòéì", final="àèùòéì"),
    "Dutch": Language(WESTERN, "ëéïèöóü"),
    "Swedish and Finnish": Language(WESTERN, "äöåé"),
    "Danish and Norwegian": Language(WESTERN, "øåæé"),
    "Estonian": Language(WESTERN, "äõüöšž"),
    "Icelandic": Language(WESTERN, "ðáíóúæöéþý"),
    "Czech": Language("cp1250", "íáěéřýčžšůúňťďó"),
    "Slovak": Language("cp1250", "áíýčéžšúťľňóôäďĺŕ"),
    "Polish": Language("cp1250", "łęąóżśćńź"),
    "Hungarian": Language("cp1250", "áéóöőíüúű"),
    "Croatian and Slovene": Language("cp1250", "čšžćđ"),
    "Romanian": Language("cp1250", "ăţşîâ"),
    "Turkish": Language("cp1254", "ıüşçğöİâî"),
    "Lithuanian": Language("cp1257", "šėųžąįūčę"),
    "Latvian": Language("cp1257", "āēīšūņļžķģč"),
    "Cyrillic": Language("cp1251", "оеаинтрслвкпмдуяыізьбгйчхжюшцщэфъїєёјљњћђџўґ", False),
    "Greek": Language("cp1253", "αοτιενρσκηπμςυλίόάέδγήωχθύφώβξζψϊϋΐ", False, final="ς", stressed="άέήίόύώΐ"),
    "Hebrew": Language("cp1255", "יוהלרתאמבנשדקעפחםסכטןגצזךףץ", False, final="םןךףץ"),
    "Arabic": Language("cp1256", "اليمونرتبةدعسفكهقأحجشطصإخىزضغذثئءآظؤپچژگک", False, final="ة"),
    "Thai": Language("cp874", "านรอกเ่งม้ยัลวดีิทสตะบปคแหพืจขชใไุู็โ์ำึผศถซณธษภญฟฐฉฝฮฤฎฏๆฬฆฑฒ๊๋ฯฌ", False),
    "Simplified Chinese": Language(
        "gbk", "", False, common=((0xB0A1, 0xD7F9, 10.5), (0xD8A1, 0xF7FE, 17)), frequent=_FREQUENT_CHINESE
    ),
    "Traditional Chinese": Language("cp950", "", False, common=((0xA440, 0xC67E, 11.5), (0xC940, 0xF9D5, 19))),
    "Korean": Language("cp949", "", False, common=((0xB0A1, 0xC8FE, 10.7),), frequent=_FREQUENT_KOREAN),
    "Japanese": Language(
        "cp932",
        "",
        False,
        common=((0xA6, 0xDF, 6), (0x8158, 0x815B, 7), (0x829F, 0x8396, 7), (0x889F, 0x9872, 11), (0x989F, 0xEAA4, 18)),
    ),
}


class Guess(NamedTuple):
    """The likeliest code page of some words."""

    codec: str
    is_plain: bool
    """Whether it is far likelier than Windows-1252."""


def sample_words(data: bytes) -> list[bytes]:
    """The first distinct words of `data` that are not ASCII, each from the letter before its first such byte."""
    words: dict[bytes, None] = {}
    for match in islice(_WORD.finditer(data), _MOST_LOOKED_AT):
        before = data[max(match.start() - 1, 0) : match.start()]
        words[before + match[0] if before.isalpha() else match[0]] = None
        if len(words) == _MOST_WORDS:
            break
    return list(words)


def guess_code_page(words: Sequence[bytes]) -> Guess:
    """The code page in which `words` read best."""
    words = [word for word in words if not _ROW_OF_UMLAUTS.fullmatch(word)]
    costs = {}
    for codec in CODE_PAGES:
        languages = [language for language in _LANGUAGES.values() if language.codec == codec]
        costs[codec] = _least_cost(words, codec, languages) + _RARER_PAGES.get(codec, 0)
    best = min(costs, key=costs.__getitem__)
    if all(word.decode(best, "replace") == word.decode(WESTERN, "replace") for word in words):
        return Guess(WESTERN, is_plain=False)
    return Guess(best, is_plain=costs[best] + _PLAIN < costs[WESTERN])


def reads_better(words: Sequence[bytes], codec: str, than: str, *, plainly: bool = False) -> bool:
    """Whether `words` read better in `codec` than in the other, in whatever language; with `plainly`, far better."""
    languages = list(_LANGUAGES.values())
    margin = 2 * _PLAIN if plainly else 0
    return _least_cost(words, codec, languages) + margin < _least_cost(words, than, languages)


def _least_cost(words: Sequence[bytes], codec: str, languages: Sequence[Language]) -> float:
    """The cost of `words`, decoded with `codec`, in the one of `languages` that suits them best."""
    texts = [word.decode(codec, "replace") for word in words]
    costs = []
    for language in languages:
        costs.append(sum(_word_cost(text, language) for text in texts))
    return min(costs)


def _word_cost(word: str, language: Language) -> float:
    """The cost of the characters of `word` that are not ASCII."""
    cost: float = 0 if language.is_latin else _OTHER_SCRIPT
    if language.stressed and len(word) > 3 and word.islower() and set(word).isdisjoint(language.stressed):
        cost += _ODD_NEIGHBOUR
    for before, character, after in zip(f" {word}", word, f"{word[1:]} ", strict=False):
        if character.isascii():
            continue
        if character in language.letters or character.lower() in language.letters:
            cost += _letter_cost(character, language) + _neighbour_cost(before, character, after, language)
            cost += character.isupper() and not before.isupper()
        elif character in _SIGNS:
            splits_word = before.isalpha() and after.isalpha() and character not in _WITHIN_WORDS
            is_among_others = not (before + after).isascii() or after == "\\"
            cost += _SIGN + _ODD_NEIGHBOUR * (splits_word or is_among_others)
        else:
            cost += _ideograph_cost(character, language) + _neighbour_cost(before, character, after, language)
    return cost


def _letter_cost(letter: str, language: Language) -> float:
    """The cost of one of the language's letters. The nth most frequent is taken to be about 1/n as frequent."""
    rank = language.letters.find(letter if letter in language.letters else letter.lower())
    return (4 if language.is_latin else 1.5) + math.log2(rank + 2)


def _ideograph_cost(character: str, language: Language) -> float:
    """The cost of a character that is no letter of an alphabet: low only if the language uses it commonly."""
    if character in language.frequent:
        return _FREQUENT
    if language.common and _WIDE_SIGNS.match(character):
        return _SIGN
    encoded = character.encode(language.codec, "ignore")
    if language.codec in ("gbk", "cp949") and encoded[1:] < b"\xa1":  # the rare characters that Windows added
        return _FOREIGN
    code = int.from_bytes(encoded)
    return next((cost for first, last, cost in language.common if first <= code <= last), _FOREIGN)


def _neighbour_cost(before: str, character: str, after: str, language: Language) -> float:
    """What it adds to the cost of a character that it stands between these two."""
    oddities = [
        before.islower() and character.isupper(),
        character in language.final and after.isalpha(),
    ]
    if language.is_latin:
        is_third_accent = not before.isascii() and not after.isascii()
        oddities.append(is_third_accent)
    else:
        oddities += [each.isascii() and each.isalpha() for each in (before, after)]
    return _ODD_NEIGHBOUR * sum(oddities)
