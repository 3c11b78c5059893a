"""The formats that are told by the names of their columns, in text or in any other table."""

from collections.abc import Callable

from ..._core import GazecoreError
from ..._data.recording import Recording
from .._assemble import Facts
from .._options import Options
from .._table.columns import plain_plan
from .._table.execute import execute
from .._table.plan import Header, Plan, Table
from . import gazepoint, pupil_core, smi, tobii

_VENDORS: list[tuple[Callable[[Header], bool], Callable[[Table, Options], Plan]]] = [
    (smi.is_smi, smi.smi_plan),
    (tobii.is_sdk, tobii.sdk_plan),
    (tobii.is_export, tobii.export_plan),
    (pupil_core.is_core, pupil_core.core_plan),
    (pupil_core.is_neon, pupil_core.neon_plan),
    (gazepoint.is_gazepoint, gazepoint.gazepoint_plan),
]


def is_known(names: list[str]) -> bool:
    header = Header(names)
    return any(recognises(header) for recognises, _ in _VENDORS)


def vendor_plan(table: Table, options: Options) -> Plan | None:
    header = Header(table.names)
    for recognises, plan in _VENDORS:
        if recognises(header):
            if (options.x is None) != (options.y is None):
                raise GazecoreError(
                    "is a vendor's export; name both x= and y= (--x, --y), or neither"
                )
            try:
                return plan(table, options)
            except GazecoreError:
                if not options.names_gaze:  # one who names the columns knows what is in them
                    raise
    return None


def read_table(table: Table, container: str, options: Options, **metadata: object) -> Recording:
    """`container` is the format's name, unless the table is a vendor's."""
    plan = vendor_plan(table, options) or plain_plan(table, options, Facts(container))
    plan.facts.metadata |= metadata
    return execute(table, plan, options)
