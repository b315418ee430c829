"""An envelope as an authority: what is signed, and by whom."""

import hashlib

from formation_core.formation.goals import Envelope, Request
from formation_core.formation.settings import SafetyLimits
from formation_core.safety.risk import probability_text
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.plans.plan_log import PlanLog
from formation_station.ops.signing import Signature, Terms, tidy, why_not_name


def tightened(envelope: Envelope, limits: SafetyLimits) -> Envelope:
    """The gate's limits stay on the ground, so the envelope carries them up."""
    return envelope.changed(
        separation_m=max(envelope.separation_m, limits.keep_out_m), pc=min(envelope.pc, limits.pc_limit)
    )


def envelope_text(envelope: Envelope) -> str:
    within = f", within {envelope.duration_s:g} s" if envelope.duration_s else ""
    return (
        f"At most {envelope.dv_m_s:g} m/s, at least {envelope.separation_m:g} m apart, "
        f"a collision probability under {probability_text(envelope.pc)}{within}."
    )


class EnvelopeDesk:
    """`request` awaits its `signatures`. `granted` are those of the last envelope that was sent up."""

    def __init__(self, cluster: KnownCluster, log: PlanLog) -> None:
        self._cluster, self._log = cluster, log
        self.request: Request | None = None
        self.signatures: list[Signature] = []
        self.granted: tuple[Signature, ...] = ()

    @property
    def limits(self) -> Envelope:
        """As they would be sent."""
        assert self.request and self.request.envelope
        return tightened(self.request.envelope, self._cluster.limits)

    @property
    def digest(self) -> str:
        """Of the goal and its envelope, and of the limits and teams that give them their meaning."""
        signed = self.request, self._cluster.limits, self._cluster.hierarchy
        return hashlib.sha256(repr(signed).encode()).hexdigest()[:12]

    def open(self, request: Request) -> None:
        self.request, self.signatures, self.granted = request, [], ()

    def why_not_sign(self, name: str) -> str | None:
        return why_not_name(name, self.signatures) if self.request else "No envelope awaits a signature."

    def sign(self, name: str, terms: Terms) -> tuple[Signature, ...]:
        """Gives the signatures once there are enough."""
        t_s, digest, text = self._cluster.t_s, self.digest, envelope_text(self.limits)
        self.signatures.append(Signature(tidy(name), t_s, t_s + terms.valid_s, digest))
        self._log.envelope("signed", tidy(name), digest, f"Valid for {terms.valid_s:.0f} s.")
        if len(self.signatures) > terms.second_approver:
            self.request, self.signatures, self.granted = None, [], tuple(self.signatures)
            self._log.envelope("authorized", " and ".join(each.name for each in self.granted), digest, text)
        return self.granted

    def review(self) -> None:
        if any(self._cluster.t_s > each.expires_s for each in self.signatures):
            self.void("It has expired.")
        elif any(each.digest != self.digest for each in self.signatures):
            self.void("The cluster's teams or limits have changed.")

    def void(self, why: str) -> None:
        for each in self.signatures:
            self._log.envelope("signature void", each.name, each.digest, why)
        self.signatures = []

    def close(self, name: str, why: str, *, in_force: bool) -> None:
        self.void(why)
        if self.granted and in_force:
            self._log.envelope("revoked", name, self.granted[0].digest, why)
        self.request, self.granted = None, ()
