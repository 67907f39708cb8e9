"""Guessing the encoding of text that is not UTF-8.

A table may have only a label or two outside ASCII, which is too little for a general detector.
So the commonest encodings are first tried by how their languages are spelled.
"""

import itertools
import re

from fuzzycream.errors import FuzzyCreamError, Place

_SAMPLED_LINES = 2000
_HAN = "[\u4e00-\u9fff]"
_HANGUL = "[\uac00-\ud7a3]"
_KANA = "[\u3041-\u30ff]"
_CYRILLIC = "[\u0401-\u045f\u0490\u0491]"
_USUAL_SYLLABLES = frozenset(
    "가각간감강개객거건검것게격견결경계고곡공과관광교구국군권규그근금급기긴김나난날남내너년노"
    "높는능니다단달담당대더데도독동되된두드들등디라락란람량러레력련령로록론료류률르른를름리린"
    "림립마만많말매면명모목무문물미민밀및바박반발방배백번범법베변별병보복본부분불브비사산상새"
    "생서석선설성세센소속손송수숙순술스습승시식신실심아안압않야약양어언업없에여역연열영예오온"
    "와완외요용우운원월위유육윤율은을음응의이인일임입있자작잔장재저적전절점접정제조종좌주준중"
    "지직진질집차착참창채책처천철첫청체초총최추축출충취측치카커코크타탄태터테템토통투트특팀파"
    "판펌편평포표품프피필하학한할함합항해행향허험혁현협형호홍화확환활황회효후훈휴희"
)


def _foreign(text: str) -> str:
    return re.sub(r"[\x00-\x7f]+", "", text)


def _is_russian(text: str, capitals: bool = False) -> bool:
    """Whole words of Cyrillic, with the case, the vowels and the letters that real words have."""
    words = re.findall(f"{_CYRILLIC}+", text)
    letters = "".join(words).lower()
    marks = re.sub(f"{_CYRILLIC}|[«»№–—…°“”’\xa0]", "", _foreign(text))
    mixed = len(re.findall(f"[a-zA-Z]{_CYRILLIC}|{_CYRILLIC}[a-z]", text))
    odd = sum(not (w.islower() or w.istitle() or (capitals and w.isupper())) for w in words)
    if len(letters) < 3 or max(map(len, words)) < 3 or len(marks) > len(letters) / 50:
        return False
    vowels = sum(letter in "аеёиоуыэюяіїє" for letter in letters) / len(letters)
    usual = sum(letter in "оеаинтсрвлкмдпу" for letter in letters) / len(letters)
    return mixed + odd <= len(words) / 4 and 0.2 <= vowels <= 0.67 and usual >= 0.6


def _is_standard_syllable(letter: str) -> bool:
    lead, *trail = letter.encode("cp949")
    return 0xB0 <= lead <= 0xC8 and trail[0] >= 0xA1


def _is_korean(text: str) -> bool:
    """Korean and Chinese share their bytes, but Chinese reads as rare syllables and as Han."""
    letters = [each for each in _foreign(text) if each.isalpha()]
    # Half of all Chinese characters read as no syllable, and Chinese has no spaces between words.
    enough = 3 if re.search(f"{_HANGUL} {_HANGUL}", text) else 8
    if len(set(letters)) >= enough and all(_is_standard_syllable(each) for each in letters):
        return True
    return sum(each in _USUAL_SYLLABLES for each in letters) > len(letters) * 0.7


def _is_chinese(text: str) -> bool:
    """Western bytes often decode as GB18030 too, but into rare characters inside Latin words."""
    foreign = _foreign(text)
    # GB2312 puts punctuation and everyday characters first, up to the lead byte D7.
    common = sum(b"\xa1" <= each.encode("gb2312", "ignore") < b"\xd8" for each in foreign)
    embedded = len(re.findall(f"[A-Za-z]{_HAN}(?=[a-z])|[a-z]{_HAN}(?!{_HAN})", text))
    return common - embedded > len(foreign) / 2


def _is_western(text: str) -> bool:
    """Western text has accents here and there. Other scripts read as long runs of them."""
    return not re.search(r"[^\x00-\x7f]{4}", text)


_GUESSES = (
    ("cp1251", _is_russian),
    ("cp949", _is_korean),
    ("gb18030", _is_chinese),
    ("cp1251", lambda text: _is_russian(text, capitals=True)),
    ("cp932", lambda text: len(re.findall(_KANA, text)) > max(len(_foreign(text)) / 4, 1)),
    ("cp1252", _is_western),
)


def legacy_encoding(data: bytes) -> str:
    lines = (line[0] for line in re.finditer(rb"[^\r\n]+", data) if not line[0].isascii())
    sample = b"\n".join(itertools.islice(lines, _SAMPLED_LINES))
    as_utf8 = _foreign(sample.decode("utf-8", "replace"))
    if as_utf8.count("\ufffd") * 5 <= len(as_utf8):
        line = data.decode("utf-8", "replace").partition("\ufffd")[0].count("\n") + 1
        cause = f"line {line} has bytes that are not UTF-8, as the rest is. Retype it."
        raise FuzzyCreamError(cause, Place(line=line))
    for encoding, fits in _GUESSES:
        try:
            if fits(sample.decode(encoding)):
                return encoding
        except UnicodeDecodeError:
            continue
    import charset_normalizer

    best = charset_normalizer.from_bytes(sample).best()
    return best.encoding if best else "latin-1"
