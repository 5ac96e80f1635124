"""`faultnet:assignevents`."""

from __future__ import annotations

import numpy as np

from ...algorithms.language import tr
from ...algorithms.network.assignment import assign
from .. import parameters as p
from ..algorithm import Algorithm, Group, Results
from ..catalog_input import add_catalog_parameters
from ..events_layer import assignment_columns
from ..job import Job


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
        ]

    def define(self) -> None:
        add_catalog_parameters(self)
        self.add(
            p.network(),
            p.layer_output(
                p.OUTPUT,
                tr("Events by fault"),
                tr("The catalog with each event's fault, its probability and its distance."),
                p.POINTS,
            ),
        )
        self.add_numbers(ASSIGNED=tr("Events on faults"), BACKGROUND=tr("Background events"))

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
        job.write_events(p.OUTPUT, events, assignment_columns(assignment))
        return {"ASSIGNED": assigned, "BACKGROUND": len(events.catalog) - assigned}
