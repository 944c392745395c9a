"""A claim as HTML for the site and Jupyter, as Markdown for print, and as text for nbval.

Only the text is stored and compared, so it holds no digit of the run.
"""

import re
from collections import Counter
from dataclasses import dataclass
from html import escape

# Each verdict has a sign as well as a colour.
VERDICTS = {
    "reproduced": ("✓", "#009E73"),
    "reproduced under a stated reading": ("≈", "#0072B2"),
    "not reproduced": ("✗", "#D55E00"),
    "not checkable": ("?", "#888888"),
    "our result": ("+", "#CC79A7"),
}


@dataclass(frozen=True)
class Claim:
    chapter: str
    name: str
    statement: str
    verdict: str
    paper: str
    ours: str
    reading: str = ""
    check: str = ""
    passed: bool = True

    @property
    def anchor(self) -> str:
        return f"claim-{self.chapter}-{self.name}"

    @property
    def outcome(self) -> str:
        return f"{self.check}: {'pass' if self.passed else 'FAIL'}" if self.check else ""

    @property
    def badge(self) -> str:
        return f"{VERDICTS[self.verdict][0]} {self.verdict.capitalize()}"


def _markdown_text(text: str) -> str:
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)


def card(claim: Claim) -> dict[str, str]:
    """One claim, as a bundle of MIME types."""
    rows = {
        "Paper": claim.paper,
        "Ours": claim.ours,
        "Reading": claim.reading,
        "Check": claim.outcome,
    }
    rows = {label: text for label, text in rows.items() if text}
    details = "".join(
        f'<div class="claim-row"><b>{label}</b> <span>{escape(text)}</span></div>'
        for label, text in rows.items()
    )
    html = (
        f'<div class="claim tex2jax_ignore mathjax_ignore" id="{claim.anchor}" '
        f'data-verdict="{claim.verdict}" data-passed="{str(claim.passed).lower()}" '
        f'style="border-left:4px solid {VERDICTS[claim.verdict][1]};padding:.5em .9em;'
        f'margin:.4em 0;background:rgba(128,128,128,.08)">'
        f'<div class="claim-verdict"><b>{claim.badge}</b></div>'
        f'<div class="claim-statement">{escape(claim.statement)}</div>{details}</div>'
    )
    lines = [f"**{claim.badge}.** {_markdown_text(claim.statement)}"]
    lines += [f"*{label}:* {_markdown_text(text)}" for label, text in rows.items()]
    return {
        "text/html": html,
        "text/markdown": "> " + "\\\n> ".join(lines),
        "text/plain": f"claim {claim.chapter}/{claim.name}: {claim.statement}\n"
        f"check: {claim.outcome or 'none'}\nverdict: {claim.verdict}",
    }


def summary_table(claims: list[Claim]) -> dict[str, str]:
    """All of a chapter's claims, as a bundle of MIME types."""
    rows, items = [], []
    for claim in claims:
        badge = claim.badge + ("" if claim.passed else " (check FAILED)")
        rows.append(
            f'<tr data-verdict="{claim.verdict}"><td style="text-align:left">'
            f'<a href="#{claim.anchor}">{escape(claim.statement)}</a></td>'
            f'<td style="text-align:left">{badge}</td></tr>'
        )
        items.append(f"- {_markdown_text(claim.statement)} **{badge}.**")
    head = "".join(
        f'<th scope="col" style="text-align:left">{h}</th>' for h in ("Claim", "Verdict")
    )
    counts = Counter(claim.verdict for claim in claims)
    lines = [f"{verdict}: {counts[verdict]}" for verdict in VERDICTS if counts[verdict]]
    lines.append(f"failed checks: {sum(not claim.passed for claim in claims)}")
    return {
        "text/html": '<table class="claim-table tex2jax_ignore mathjax_ignore">'
        f"<thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>",
        "text/markdown": "\n".join(items),
        "text/plain": "\n".join(lines),
    }
