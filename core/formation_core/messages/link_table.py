"""The packet table's rows for time-tagged commands, the link, and reading a plan back."""

from formation_core.formation.ground_stations import GroundStations
from formation_core.messages import link, network
from formation_core.messages.columns import COMMAND, PLAN, TIME, real, whole
from formation_core.messages.fields import Column, Json, Octets, Text
from formation_core.messages.layout import PacketType

SCHEDULE_SERVICE = 11
LINK_SERVICE = 129


_RUN = whole("run_id", "Q", "Changes only when the cluster is started afresh")
_REQUEST = whole("request", "I", "Counts the station's requests to go back in the stream")
_TERM = whole("term", "I", "Counts the changes of command authority")
_ONE_ACTIVITY = ((Column("activity_count", "H", "", "Activities in this command"), 1),)
_TO_SCHEDULE, _TO_LINK = f"To APID {link.SCHEDULE_APID}:", f"To APID {link.LINK_APID}:"

# The server itself sends and takes these, whatever the spacecraft.
SERVER_TYPES = (
    PacketType(
        "ResetSchedule",
        SCHEDULE_SERVICE,
        3,
        link.ResetSchedule,
        f"{_TO_SCHEDULE} delete every time-tagged command.",
        COMMAND,
    ),
    PacketType(
        "InsertActivity",
        SCHEDULE_SERVICE,
        4,
        link.InsertActivity,
        f"{_TO_SCHEDULE} hold a command until its time.",
        (*COMMAND, real("release_s", "s", "It is passed on at the first tick from this time")),
        (Octets("packet", "The whole packet of the command"),),
        constants=_ONE_ACTIVITY,
    ),
    PacketType(
        "DeleteActivity",
        SCHEDULE_SERVICE,
        5,
        link.DeleteActivity,
        f"{_TO_SCHEDULE} delete one time-tagged command.",
        (*COMMAND, whole("activity_id", "Q", "The id of the command that waits")),
        constants=_ONE_ACTIVITY,
    ),
    PacketType(
        "ReportSchedule",
        SCHEDULE_SERVICE,
        17,
        link.ReportSchedule,
        f"{_TO_SCHEDULE} list the time-tagged commands.",
        COMMAND,
    ),
    PacketType(
        "ScheduleReport",
        SCHEDULE_SERVICE,
        13,
        link.ScheduleReport,
        "The time-tagged commands: when asked, when they change, and on connecting if there are any.",
        (TIME,),
        (Json("activities", "The soonest first", tuple[link.Activity, ...]),),
    ),
    PacketType(
        "Follow",
        LINK_SERVICE,
        1,
        link.Follow,
        f"{_TO_LINK} a station's heartbeat, and its place in the stream. It has no verification.",
        (
            *COMMAND,
            whole("station_id", "Q", "Chosen at random by the station, and kept; not 0"),
            _RUN,
            _REQUEST,
            whole("next_batch", "Q", "Where to go on when the request is new; 0 for a greeting"),
        ),
        (Text("name", "The station's name. Under TLS, its certificate's name is used instead"),),
    ),
    PacketType(
        "ChangeAuthority",
        LINK_SERVICE,
        2,
        link.ChangeAuthority,
        f"{_TO_LINK} take, ask for, hand over or release command authority.",
        (
            *COMMAND,
            whole("action", "B", "What to do", link.AuthorityAction),
            _TERM,
            whole("to_station_id", "Q", "Who gets it in a hand-over"),
        ),
    ),
    PacketType(
        "BatchEnd",
        LINK_SERVICE,
        10,
        link.BatchEnd,
        "Follows each batch of the stored stream: all that one tick, uplink or greeting gave.",
        (
            TIME,
            _RUN,
            _REQUEST,
            whole("number", "Q", "Of the batch, from 1"),
            whole("oldest", "Q", "The first batch that is still stored"),
            whole("greeting", "?", "The batch describes the whole cluster"),
            whole("crc32", "I", "CRC-32 of the batch's bytes"),
        ),
    ),
    PacketType(
        "LinkStatus",
        LINK_SERVICE,
        11,
        link.LinkStatus,
        "To one client, between batches: every second, and after each heartbeat.",
        (
            TIME,
            _RUN,
            _REQUEST,
            whole("next_batch", "Q", "The next that this client will be sent"),
            whole("newest", "Q", "The last batch that is stored"),
            whole("heartbeat", "Q", "The id of its last Follow; 0 for none"),
            real("unheard_s", "s", "Real time since that, or since it connected"),
            real("speed", "", "The cluster's seconds for each real one"),
            _TERM,
            whole("holder_id", "Q", "The station in command; 0 for none"),
        ),
        (Json("seats", "The stations", tuple[link.Seat, ...]),),
    ),
    PacketType(
        "GroundStationsReport",
        LINK_SERVICE,
        12,
        network.GroundStationsReport,
        f"From APID {network.NETWORK_APID}, in every greeting, where contact is limited to passes.",
        (TIME,),
        (Json("stations", "The ground stations", GroundStations),),
    ),
    PacketType(
        "GroundTime",
        LINK_SERVICE,
        13,
        network.GroundTime,
        f"From APID {network.NETWORK_APID}: ends each tick without contact. Stored packets follow at a pass.",
        (TIME,),
    ),
)


def read_back_types(maneuver_service: int) -> tuple[PacketType, ...]:
    digest = "First 8 bytes of the SHA-256 of its LoadManeuver's data, with command_id and expires_s as zeros"
    return (
        PacketType(
            "ReadBack",
            maneuver_service,
            4,
            link.ReadBack,
            "To a spacecraft: report the loaded plan.",
            COMMAND,
        ),
        PacketType(
            "LoadedManeuver",
            maneuver_service,
            11,
            link.LoadedManeuver,
            "The plan that a spacecraft has loaded and not yet armed.",
            (TIME, PLAN, whole("digest", "Q", digest)),
        ),
    )
