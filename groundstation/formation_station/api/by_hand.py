"""The part of a seat that edits burns, and keeps, compares and chains drafts."""

from typing import Any

from formation_core.formation.goals import Request
from formation_core.planning.proposal import Proposal
from formation_station.files.scenarios.keys import as_written
from formation_station.ops.plans.drafts import DraftPreview
from formation_station.ops.plans.flight import Flight
from formation_station.ops.plans.hand_plan import HandPlan
from formation_station.ops.refusal import RefusedError
from formation_station.ops.session import Session


class HandsOn:
    session: Session

    def _settle(self) -> None:
        raise NotImplementedError

    def burns_to_edit(self) -> dict[str, Any]:
        """The open proposal, or what is left of the plan in flight, as the keys of a plan by hand.

        Change its `burns`, then pass it to `propose` or, in flight, to `propose_instead`.
        """
        self._settle()
        approval, cluster = self.session.approval, self.session.cluster
        if flight := approval.in_flight:
            plan = HandPlan.of_flight(flight, cluster.t_s)
        elif approval.proposal:
            plan = HandPlan.of_proposal(approval.proposal)
        else:
            raise RefusedError("There is no proposal, and no plan in flight.")
        return {"burns": []} | dict(as_written(plan.request(cluster.snapshot())))

    def propose_instead(self, **request: Any) -> Proposal:
        """Preview burns by hand in place of the plan in flight, which flies on."""
        self._settle()
        replacement = self.session.replacement
        replacement.preview(Request.checked(**request))
        self._settle()
        if replacement.proposal is None:
            raise replacement.work.error or RefusedError("The cluster did not report its state.")
        return replacement.proposal

    def approve_instead(self, name: str | None = None, *, override: str | None = None) -> Flight | None:
        """Sign that preview: everybody stops, and it is sent. None while it waits for a second approver."""
        self._settle()
        session, before = self.session, self.session.approval.flight
        session.replacement.approve(name, override)
        self._settle()
        if session.abort.failure and session.abort.failure[0] is before:
            raise RefusedError(f"The plan was stopped, and the new one not sent. {session.abort.failure[1]}")
        return None if session.approval.flight is before else session.approval.flight

    @property
    def drafts(self) -> dict[str, dict[str, Any]]:
        """The keys of each, by name. They are kept for the cluster's name, in the user's data folder."""
        return {name: as_written(request) for name, request in self.session.drafts.read().items()}

    def save_draft(self, name: str, /, **request: Any) -> None:
        """The keys are those of `propose`. It replaces any draft of that name."""
        self.session.drafts.save(name, Request.checked(**request), replace=True)

    def delete_draft(self, name: str) -> None:
        self.session.drafts.delete(name)

    def compare_drafts(self, *names: str, chained: bool = False) -> list[DraftPreview]:
        """Each from now or, if `chained`, from where the one before it ends. Nothing is sent."""
        self._settle()
        drafts = self.session.drafts
        drafts.preview(names, chained=chained)
        self._settle()
        if drafts.work.error:
            raise drafts.work.error
        return drafts.previews

    def start_chain(self, *names: str) -> None:
        """Proposes the first, and each next one once the last is complete. Each takes `approve`."""
        self._settle()
        self.session.chain.start(names)
        self._settle()

    def end_chain(self) -> None:
        self.session.chain.end()
