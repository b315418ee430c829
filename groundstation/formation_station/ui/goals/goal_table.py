"""Goals from a spreadsheet."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from formation_core.formation.goals import Goal
from formation_station.files.sheets import read_goals
from formation_station.ui.goals.scope import Scope
from formation_station.ui.goals.target_draft import TargetDraft
from formation_station.ui.widgets.table_dialog import Rows, TableDialog

ABOUT = (
    "A row for each goal, under the keys of a trajectory, such as y0_m, a_e_m and z_i_m. "
    "Name a spacecraft, or leave it to guidance with slots, only and free_phase."
)


def goal_table(parent: QWidget, scope: Scope, changed: Callable[[], None]) -> TableDialog:
    def read(text: str, source: str) -> Rows:
        goals = read_goals(text, source, scope.relatives)
        return [{"spacecraft": None} | goal.model_dump() for goal in goals]

    def use(rows: Rows) -> None:
        targets, draft = [TargetDraft.of(Goal.checked(**row)) for row in rows], scope.draft
        if all(row["spacecraft"] for row in rows):
            draft.autonomy, draft.own_targets = "low", {each.values["spacecraft"]: each for each in targets}
        else:
            draft.autonomy, draft.targets = "medium", targets
        changed()

    rows = (f"{name}\t{300 * number}\t0\t100" for number, name in enumerate(scope.relatives, start=1))
    example = "\n".join(["spacecraft\ty0_m\ta_e_m\tz_i_m", *rows])
    return TableDialog(parent, "Goals from a table", ABOUT, example, read, use)
