"""Bytes to text: by the option, the byte-order mark, the declaration, or else the likeliest code page."""

import codecs
import re

from charset_normalizer import from_bytes

from planner.formats.context import Context
from planner.formats.report import Report, quoted, refusal
from planner.formats.sources import Source

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']((?!utf)[\w.-]{1,40})["']""", re.I)
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_SAMPLE_WORDS = 5_000
_RUN_OF_HIGH_BYTES = re.compile(rb"[\x80-\xff]{3,}")
#: With fewer bytes of a script than this, statistics cannot tell its code page from the others.
_ENOUGH_BYTES = 300

_WESTERN = "àáâãäåæçèéêëìíîïñòóôõöøùúûüœß"
#: The code pages of Latin scripts, likeliest first, each with the alphabets that it is used for.
#: A statistical guess fails on a few place names, but their letters fit one language or they do not.
_LATIN_ALPHABETS = {
    "cp1252": (_WESTERN, "áðéíóúýþæö"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäĺľôŕ", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "cp1254": ("âçğıİîöşûü",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"),
    "cp850": (_WESTERN,),
    "mac_roman": (_WESTERN,),
}
_OTHER_CODE_PAGES = ("cp1251", "cp1253", "cp932", "gbk", "cp949", "cp950", "cp1255", "cp1256", "cp874")


def decode(source: Source, context: Context) -> str:
    data, chosen = source.data, context.encoding()
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    if marked and chosen and not codecs.lookup(chosen).name.startswith(marked):
        raise refusal(source.name, f"its byte-order mark says {marked}, not {chosen}. Leave --encoding out.")
    encoding = marked or chosen or likeliest_encoding(source, context.report)
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        cause = f"the byte 0x{data[error.start]:02X} is not {encoding}"
        advice = "Save the file as UTF-8, or name its encoding with --encoding."
        raise refusal(f"{source.name}, line {line}", f"{cause}. {advice}") from error
    except (LookupError, ValueError) as error:
        raise refusal(source.name, f"it cannot be read as {encoding}. Save it as UTF-8.") from error


def likeliest_encoding(source: Source, report: Report) -> str:
    data = source.data
    head = data[:4096]
    for utf_16, zeros, others in ("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2]):
        if zeros.count(0) > len(zeros) / 3 > 10 * others.count(0):
            return utf_16
    if len(_CONTROL.findall(head)) > max(4, len(head) / 20):
        raise refusal(
            source.name, "this is neither text nor a workbook, so it is in no format that is known."
        )
    if _decodes(data, "utf-8"):
        return "utf-8"
    if declared := _DECLARATION.match(head):
        return declared[1].decode()
    words = [word for word in dict.fromkeys(_WORD.findall(data)) if not word.isascii()][:_SAMPLE_WORDS]
    if 2 * sum(_decodes(word, "utf-8") for word in words) >= len(words):
        return "utf-8"  # With a stray byte, which decoding will point at.
    sample = b" ".join(words)
    encoding = _latin_code_page(data, sample) or _other_code_page(data, sample)
    if encoding is None:
        line = data.count(b"\n", 0, data.index(words[0])) + 1
        readings = [
            f"{page} gives {quoted(words[0].decode(page, 'replace'))}" for page in _OTHER_CODE_PAGES[:6]
        ]
        cause = (
            f"it is not UTF-8, and its encoding is unclear: {', '.join(readings)}. Name it with --encoding."
        )
        raise refusal(f"{source.name}, line {line}", cause)
    example = quoted(words[0].decode(encoding, "replace"))
    remark = f"it is not UTF-8, and was read as {encoding}, which gives {example}."
    report.warn(source.name, f"{remark} If that is wrong, give --encoding.")
    return encoding


def _latin_code_page(data: bytes, sample: bytes) -> str | None:
    misfits = {page: _misfits(sample, page) for page in _LATIN_ALPHABETS if _decodes(data, page)}
    best = min(misfits, key=misfits.__getitem__)
    # Accents come one or two at a time. The letters of other scripts come as whole words.
    in_runs = sum(map(len, _RUN_OF_HIGH_BYTES.findall(sample)))
    few_runs = 3 * in_runs < sum(byte > 127 for byte in sample)
    has_plain_letters = all(min(word) < 128 for word in sample.split() if len(word) > 2)
    return best if few_runs or (has_plain_letters and misfits[best] == 0) else None


def _other_code_page(data: bytes, sample: bytes) -> str | None:
    possible = [page for page in _OTHER_CODE_PAGES if _decodes(data, page)]
    if (
        possible
        and len(sample) >= _ENOUGH_BYTES
        and (guess := from_bytes(sample, cp_isolation=possible).best())
    ):
        return guess.encoding
    # Other scripts read as Cyrillic have their capitals all over the place.
    words = sample.decode("cp1251", "replace").split()
    well_cased = all(word.isalpha() and (word.istitle() or word.islower()) for word in words)
    return "cp1251" if "cp1251" in possible and well_cased and any(map(str.istitle, words)) else None


def _misfits(sample: bytes, encoding: str) -> int:
    """Count the different characters that are foreign to the alphabet that fits best."""
    letters = "".join(word.strip("‘“”„€°") for word in sample.decode(encoding).split())
    found = {char for char in letters if not char.isascii()} - set("–—’")
    return min(len(found - set(alphabet + alphabet.upper())) for alphabet in _LATIN_ALPHABETS[encoding])


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
