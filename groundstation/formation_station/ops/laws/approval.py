"""A control law has no burn list, so its envelope is signed, under the same terms as a plan."""

import hashlib

from formation_core.astro.constants import DAY_S
from formation_core.formation.settings import Keeping
from formation_core.safety.verdict import Verdict
from formation_station.ops import signing
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.laws.checks import IMPULSIVE, LEAST_SEPARATION, law_verdict, least_separation_m
from formation_station.ops.plans.approval import NO_TELEMETRY, Approval
from formation_station.ops.plans.plan_log import PlanLog
from formation_station.ops.refusal import refuse_if
from formation_station.ops.signing import Signature
from formation_station.ops.standing.settings import KeepingAuthority
from formation_station.ops.telemetry.history import History

NEEDS_SIGNATURE = "A control law's envelope needs a signature: use Control › Select a law."

_READ_AGAIN_S = 0.05  # for each burn of the day: a large cluster has too many to read at every frame


class LawApproval:
    """`signatures` stand on `proposal` until the last one sends it up, or until they are void."""

    def __init__(
        self,
        cluster: KnownCluster,
        history: History,
        authority: KeepingAuthority,
        approval: Approval,
        log: PlanLog,
    ) -> None:
        self._cluster, self._history, self._authority = cluster, history, authority
        self._approval, self._log = approval, log
        self._checked: object = None
        self._spent: tuple[float, dict[str, float]] | None = None  # and until when it serves
        self.proposal: Keeping | None = None
        self.signatures: list[Signature] = []
        self.voided: tuple[str, str] | None = None  # the last struck off: its name and cause

    def verdict(self, keeping: Keeping) -> Verdict:
        """Against the cluster as it is now."""
        return law_verdict(keeping, self._cluster, self._spent_m_s())

    def digest(self, keeping: Keeping) -> str:
        """Of the law, its settings and envelope, and the limits, teams, hardware and terms behind them."""
        cluster = self._cluster
        signed = (keeping, cluster.limits, cluster.hierarchy.teams, cluster.spacecraft, self._approval.terms)
        return hashlib.sha256(repr(signed).encode()).hexdigest()[:12]

    def why_not_unsigned(self) -> str | None:
        """Why keeping's terms cannot simply be changed, or granted again."""
        return None if self._authority.confirmed.law == IMPULSIVE else NEEDS_SIGNATURE

    def why_not_approve(
        self, keeping: Keeping, name: str | None = None, reason: str | None = None
    ) -> str | None:
        if why_not := self._cluster.why_read_only or self._authority.why_not_change():
            return why_not
        if not self._cluster.link_up:
            return NO_TELEMETRY
        if not keeping.deadband_m:
            return "A deadband of 0 turns keeping off. Revoke it instead."
        failed = signing.failed(self.verdict(keeping))
        if firm := [check for check in failed if reason is None or check.name != LEAST_SEPARATION]:
            return f"The law is no-go. {' '.join(check.detail for check in firm)}"
        signed = self.signatures if keeping == self.proposal else ()
        return signing.why_not_name(self._approval.operator if name is None else name, signed) or (
            signing.why_not_reason(reason or "") if failed else None
        )

    def approve(self, keeping: Keeping, name: str | None = None, reason: str | None = None) -> None:
        """Sign; the last signature sends it up. A `reason` allows a separation inside the keep-out."""
        self._review()
        refuse_if(self.why_not_approve(keeping, name, reason))
        if keeping != self.proposal:
            self.void("Another law or envelope was signed.")
        t_s, terms, digest = self._cluster.t_s, self._approval.terms, self.digest(keeping)
        overrides = tuple(check.name for check in signing.failed(self.verdict(keeping)))
        name, reason = signing.tidy(name or self._approval.operator), signing.tidy(reason or "")
        self.proposal, self.voided, what = keeping, None, self._described(keeping)
        self.signatures.append(Signature(name, t_s, t_s + terms.valid_s, digest, overrides, reason))
        if overrides:
            detail = f"{what} Overrides the keep-out. Reason: {reason}"
            self._log.law("overridden", name, detail, digest, "serious")
        else:
            self._log.law("signed", name, f"{what} Valid for {terms.valid_s:.0f} s.", digest)
        if len(self.signatures) > terms.second_approver:
            names = " and ".join(each.name for each in self.signatures)
            self._log.did("law", values=keeping, override=reason if overrides else None)
            self.proposal, self.signatures = None, []
            self._log.law("approved", names, what, digest)
            self._authority.send(keeping)

    def void(self, why: str) -> None:
        for signature in self.signatures:
            self._log.law("void", signature.name, why, signature.digest, "caution")
            self.voided = signature.name, why
        self.proposal, self.signatures = None, []

    def why_not_revoke(self) -> str | None:
        return self._authority.why_not_revoke()

    def revoke(self) -> None:
        """Everybody coasts. Nobody has to sign, and it overtakes an approval that is on its way."""
        refuse_if(self.why_not_revoke())
        self.void("Keeping was revoked.")
        before = self._authority.pending or self._authority.confirmed
        self._log.law("revoked", self._approval.operator, self._described(before), "")
        self._authority.revoke()

    def update(self) -> None:
        now = (self._cluster.t_s, self._cluster.limits, self._approval.terms)
        if self.signatures and now != self._checked:
            self._checked = now
            self._review()

    def _review(self) -> None:
        if self.proposal is None:
            return
        signature = self.signatures[0]
        if signature.digest != self.digest(self.proposal):
            self.void("The limits, the teams or the terms of signing have changed.")
        elif why := signature.why_void(self.verdict(self.proposal), self._cluster.t_s):
            self.void(why)

    def _spent_m_s(self) -> dict[str, float]:
        cluster = self._cluster
        if self._spent is None or self._spent[0] < cluster.t_s:
            spent, burns = dict.fromkeys(cluster.names, 0.0), self._history.burns(from_s=cluster.t_s - DAY_S)
            for burn in burns:
                spent[burn.spacecraft] += burn.dv_m_s * (burn.purpose == "keeping")
            self._spent = cluster.t_s + len(burns) * _READ_AGAIN_S, spent
        return self._spent[1]

    def _described(self, keeping: Keeping) -> str:
        whom = f"team {keeping.team}" if keeping.team else "every team"
        text = f"{keeping.law} for {whom}: deadband {keeping.deadband_m:g} m"
        text += f", {keeping.daily_budget_m_s:g} m/s a day"
        if keeping.law != IMPULSIVE:
            least_m = least_separation_m(keeping, self._cluster)
            text += f", error up to {keeping.max_error_m:g} m, separation from {least_m:g} m"
        chosen = keeping.settings.model_dump(exclude_defaults=True) if keeping.settings else {}
        return text + "".join(f", {key} = {value}" for key, value in chosen.items()) + "."
