"""From a request to a proposal: guidance, burns, deconfliction, survey and verdict."""

from formation_core.formation.goals import Request
from formation_core.formation.snapshot import Snapshot
from formation_core.planning.by_hand import propose_burns
from formation_core.planning.cluster_move import propose_move
from formation_core.planning.conclusion import conclude
from formation_core.planning.guidance import assign
from formation_core.planning.legs import plan_legs
from formation_core.planning.proposal import Progress, Proposal, no_progress, part_of
from formation_core.planning.retiring import propose_retirement
from formation_core.planning.situation import Situation


def propose(snapshot: Snapshot, request: Request, progress: Progress = no_progress) -> Proposal:
    """Raises InputError for a request that makes no sense, UnreachableError for one that cannot be flown."""
    if request.by_hand:
        return propose_burns(snapshot, request, progress)
    if request.cluster:
        return propose_move(snapshot, request, progress)
    if request.retire:
        return propose_retirement(snapshot, request, progress)
    situation = Situation.of(snapshot, request)
    assignment = assign(situation, part_of(progress, 0, 0.2))
    cheapest = plan_legs(situation, assignment, part_of(progress, 0.2, 0.5))
    return conclude(situation, assignment, cheapest, progress)
