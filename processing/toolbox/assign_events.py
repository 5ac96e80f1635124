"""`faultnet:assignevents`."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsProcessingParameterFeatureSink

from ...algorithms.bvalue.estimate import MIN_EVENTS
from ...algorithms.bvalue.faults import fault_b_values
from ...algorithms.catalog.catalog import Catalog
from ...algorithms.language import tr
from ...algorithms.network.assignment import assign
from ...algorithms.network.network import Network
from .. import parameters as p
from ..algorithm import Algorithm, Group, Results
from ..catalog_input import add_catalog_parameters
from ..events_layer import assignment_columns
from ..job import Job
from ..network_layer import extended_network_table
from ..table import Style

B_VALUES, LEAST, MAG_STEP = "B_VALUES", "MIN_EVENTS", "MAG_STEP"


class AssignEvents(Algorithm):
    ID = "assignevents"
    GROUP = Group.RECONSTRUCTION

    def displayName(self) -> str:
        return tr("Assign events to faults")

    def about(self) -> list[str]:
        return [
            tr("Gives each event its likeliest fault in an existing network."),
            tr(
                "The events may be any, such as later ones than the network was built from. "
                "'fault_id' is NULL where the background is likelier than any fault, 'fault_prob' "
                "is the probability of that choice, and 'dist_km' is the distance to the plane."
            ),
            tr(
                "The optional 'Faults with b-values' is the network with each fault's "
                "completeness magnitude 'mc', its 'b_value', the standard error 'b_err' and the "
                "count 'b_events'. Differences within twice the error may well be chance."
            ),
        ]

    def define(self) -> None:
        add_catalog_parameters(self)
        self.add(
            p.network(),
            *p.advanced(*_b_value_parameters()),
            p.layer_output(
                p.OUTPUT,
                tr("Events by fault"),
                tr("The catalog with each event's fault, its probability and its distance."),
                p.POINTS,
            ),
            p.explained(
                QgsProcessingParameterFeatureSink(
                    B_VALUES, tr("Faults with b-values"), p.POLYGONS, None, True, False
                ),
                tr("The network, with a b-value for each fault that has enough events."),
            ),
        )
        self.add_numbers(
            ASSIGNED=tr("Events on faults"),
            BACKGROUND=tr("Background events"),
            B_FAULTS=tr("Faults that have a b-value"),
        )

    def perform(self, job: Job) -> Results:
        network = job.network()
        if not len(network.backgrounds):
            job.warn(
                tr(
                    "The network has no background, so every event joins a fault, however far "
                    "away. When you filter a network, keep the features of kind 'background'."
                )
            )
        events = job.catalog()
        assignment = assign(network, events.catalog, job.step(tr("Assigning events"), 0.3))
        assigned = np.count_nonzero(assignment.fault_id)
        if not assigned:
            job.warn(tr("No event lies on a fault. Check that both layers cover the same region."))
        estimated = None
        if job.wants(B_VALUES):
            estimated = _write_b_values(job, network, events.catalog, assignment.fault_id)
        job.write_events(p.OUTPUT, events, assignment_columns(assignment))
        background = len(events.catalog) - assigned
        return {"ASSIGNED": assigned, "BACKGROUND": background, "B_FAULTS": estimated}


def _write_b_values(job: Job, network: Network, catalog: Catalog, assigned: np.ndarray) -> int:
    """Return how many faults have one."""
    found = fault_b_values(
        network.fault_id,
        catalog,
        assigned,
        min_events=job.integer(LEAST),
        correction=job.number(p.MC_CORRECTION),
        step=job.number(MAG_STEP),
        progress=job.step(tr("Estimating b-values"), 0.05),
    )
    for line in found.summary():
        job.inform(line)
    for line in found.warnings:
        job.warn(line)
    columns = {
        "mc": (float, found.mc),
        "b_value": (float, found.b),
        "b_err": (float, found.error),
        "b_events": (int, [None if np.isnan(count) else int(count) for count in found.count]),
    }
    source = job.source(p.NETWORK)
    table = extended_network_table(source, network, columns, job.inform, Style.FAULT_B)
    job.write(B_VALUES, table, 0.05)
    return int(np.isfinite(found.b).sum())


def _b_value_parameters() -> list[p.Parameter]:
    return [
        p.integer(
            LEAST,
            tr("b-values: least events on a fault"),
            tr("Counted from its completeness magnitude up. 50 give an error of about 15%."),
            MIN_EVENTS,
            10,
        ),
        p.mc_correction(tr("b-values: completeness correction")),
        p.number(
            MAG_STEP,
            tr("b-values: rounding of magnitudes (0 = detect)"),
            tr("The step in which the catalog gives its magnitudes, such as 0.1."),
            0,
            0,
            1,
        ),
    ]
