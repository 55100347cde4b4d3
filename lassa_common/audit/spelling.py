"""Numbers and names as people type them."""

import re
import unicodedata
from fractions import Fraction

from ..errors import InputError

DECIMAL = r"(?:[0-9]{1,40}\.?[0-9]{0,40}|\.[0-9]{1,40})(?:[eE][-+]?[0-9]{1,3})?"
_PASTED = str.maketrans(
    {"−": "-", "–": "-", "‐": "-", "‑": "-", "×": "*", "·": "*", "⋅": "*", "∗": "*", "÷": "/", "⁄": "/"}
)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")


def plain_signs(text: str) -> str:
    """Pasted signs and raised digits as they would be typed."""
    raised = re.sub("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda match: f"^({match[0].translate(_RAISED)})", text)
    return raised.translate(_PASTED).strip()


def digits(name: str, value: object) -> str:
    """A number or fraction as clean text, with its last digit kept."""
    text = re.sub(r"\s*\*\s*10\s*(?:\^|\*\*)\s*\(?([-+]?[0-9]+)\)?", r"e\1", plain_signs(str(value)))
    text = re.sub(r"\s*/\s*", "/", re.sub(r"^([-+])\s+", r"\1", text))
    if re.fullmatch(rf"[-+]?{DECIMAL}(/{DECIMAL})?", text):
        return text
    if re.fullmatch(r"[-+]?[0-9.]+,[0-9,.eE+-]+", text):
        raise InputError(f"{name}: '{text[:40]}' has a comma. Use a decimal point, and no separator of thousands.")
    raise InputError(f"{name}: '{str(value)[:40]}' is not a finite number. Write it like 0.001, 1e-3 or 1/1000.")


def exact(name: str, value: object) -> Fraction:
    """0.001, 1e-3 and 1/1000 are one value, as text or as a number."""
    top, _, bottom = digits(name, value).partition("/")
    if Fraction(bottom or 1) == 0:
        raise InputError(f"{name}: '{value}' divides by zero.")
    number = Fraction(top) / Fraction(bottom or 1)
    if number and not 1e-100 < abs(number) < 1e100:
        raise InputError(f"{name}: '{value}' is out of range. Keep values between 1e-100 and 1e100.")
    return number


def ascii_name(name: str) -> str:
    """β₁ and beta1 are one name."""

    def spelt(letter: str) -> str:
        match unicodedata.name(letter, "").replace("LAMDA", "LAMBDA").lower().split():
            case ["greek", "small", "letter", word]:
                return word
            case ["greek", "capital", "letter", word]:
                return word.capitalize()
        return letter

    return "".join(map(spelt, unicodedata.normalize("NFKC", name.strip())))
