"""The report of whatever a study returned. It loads the solvers, so it is not for the window."""

import numpy as np

from formation_core.errors import InputError
from formation_core.safety.findings import CrossCheck
from formation_station.files.clock import Clock
from formation_station.ops.signing import digest
from formation_station.reports.campaign import campaign_report
from formation_station.reports.document import Report
from formation_station.reports.plan import plan_report, refusal_report
from formation_station.reports.plan_record import recorded_standings
from formation_station.reports.run import Record, run_report, truth_arrays
from formation_station.studies.campaigns.figures import CampaignResult
from formation_station.studies.campaigns.flight import mishaps
from formation_station.studies.preview import PreviewResult
from formation_station.studies.run import RunResult


def report_of(result: PreviewResult | RunResult | CampaignResult) -> Report:
    if isinstance(result, PreviewResult):
        return preview_report(result)
    if isinstance(result, RunResult):
        return run_report(_record(result))
    if isinstance(result, CampaignResult):
        return campaign_report(result)
    raise InputError(f"a report is of a preview, a run or a campaign, not of a {type(result).__name__}")


def preview_report(result: PreviewResult, cross_check: CrossCheck | None = None) -> Report:
    name = result.setup.scenario.name
    if result.proposal is None:
        return refusal_report(name, result.refusal)
    return plan_report(name, result.proposal, cross_check=cross_check)


def _record(result: RunResult) -> Record:
    scenario, track = result.setup.scenario, result.track
    # The approval record also has the plans that no command asked for, such as recoveries.
    recovering = (each.option.proposal for each in result.recoveries if each.option)
    proposals = {
        digest(each): each
        for each in (*(plan.proposal for plan in result.plans), *recovering, *result.approved)
        if each
    }
    digests = {each.plan: each.digest for each in result.decisions}
    plans = [
        (str(number), proposals.get(digests[number]), standing)
        for number, standing in recorded_standings(result.decisions).items()
    ]
    plans += [("–", None, "not flown") for plan in result.plans if plan.proposal is None]
    hill_m, nearest_m = truth_arrays(np.array(track.states))
    return Record(
        title=scenario.name,
        basis=f"Simulated with seed {scenario.seed} in the {result.plant} plant; figures are its truth.",
        so_far=False,
        clock=Clock(result.setup.epoch_tt_s),
        world=scenario.world,
        limits=scenario.safety,
        names=scenario.names,
        times_s=np.array(track.times_s),
        hill_m=hill_m,
        nearest_m=nearest_m,
        spent_m_s=np.array(track.spent_m_s),
        min_separation_m=result.min_separation_m,
        plans=plans,
        problems=mishaps(result),
        events=result.events,
        decisions=result.decisions,
        debrief=result.debrief,
    )
