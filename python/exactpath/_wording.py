"""The command's messages, in the terms of keywords."""

from __future__ import annotations

import re
from collections.abc import Mapping

from ._options import KEYWORDS, choices

_NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"

FILE_TERMS = {"-in": "source", "-out": "destination"}
ARRAY_TERMS = {
    "-in": "the array",
    "-snapshots": "a path",
    "-depth 32f": "an array of floats",
    "take a -crop": "take a part of the array",
    "the file": "the array",
}


def restate(message: str, terms: Mapping[str, str]) -> str:
    """Turn flags into keywords, and each of terms into its value.

    A term that stands for itself, such as a user's file name, is thereby left alone.
    """
    known = "|".join(map(re.escape, sorted(terms, key=len, reverse=True)))
    flag = r"-(?P<flag>[a-z]+(?:-[a-z]+)*)"
    value = rf'"(?:[^"\\]|\\.)*"|{_NUMBER}(?!\w)|\w+'
    pattern = rf"(?<![\w/\\-])(?:(?P<term>{known})(?![\w-])|{flag})"
    following = re.compile(rf" (?:(?P<term>{known})(?![\w-])|(?P<value>{value}))")

    parts, done = [], 0
    for match in re.finditer(pattern, message):
        if match.start() < done:
            continue
        parts.append(message[done : match.start()])
        done = match.end()
        key = (match["flag"] or "").replace("-", "_")
        if match["term"]:
            parts.append(terms[match["term"]])
        elif key not in KEYWORDS:
            parts.append(match[0])
        elif KEYWORDS[key] is bool:
            parts.append(f"{key}=True")
        else:
            after = following.match(message, done)
            literal = _literal(key, after["value"]) if after and after["value"] else None
            parts.append(f"{key}={literal}" if literal else key)
            if after and (literal or after["term"] and terms[after["term"]] == key):
                done = after.end()
    return "".join(parts) + message[done:]


def _literal(key: str, word: str) -> str | None:
    """Return the word after a flag as Python spells it, or None if it is no value."""
    if re.fullmatch(_NUMBER, word.strip('"')):
        return word.strip('"')
    if word.startswith('"'):
        return word
    return f'"{word}"' if word.isupper() or word in choices(KEYWORDS[key]) else None
