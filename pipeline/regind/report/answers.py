"""A study's answer in one plain sentence, made from the verdicts on its claims."""

from collections import Counter
from collections.abc import Iterable
from fnmatch import fnmatchcase

from regind.report.results import Claim


def clause(statement: str, claims: Iterable[Claim]) -> str:
    """What some claims say together, or "" if there are none.

    The statement has `{}` where "not " would stand, as in "bigrams are {}better".
    """
    verdicts = Counter(claim.verdict for claim in claims)
    shown = verdicts["yes"] + verdicts["partly"]
    if not verdicts:
        return ""
    if not shown:
        return statement.format("not clearly " if verdicts["unclear"] else "not ")
    if shown < verdicts.total():
        return f"{statement.format('')} in {shown} of {verdicts.total()} comparisons"
    if verdicts["partly"]:
        often = "often " * bool(verdicts["yes"])
        return f"{statement.format('')}, though {often}by less than the paper says"
    return statement.format("")


def answer(*clauses: str) -> str:
    """The clauses that are not empty, as a sentence."""
    sentence = "; ".join(filter(None, clauses))
    return f"{sentence[:1].upper()}{sentence[1:]}." if sentence else ""


def about(claims: Iterable[Claim], *patterns: str) -> list[Claim]:
    """The claims whose key fits any of these patterns, such as `lead.*`."""
    return [claim for claim in claims if any(fnmatchcase(claim.key, each) for each in patterns)]
