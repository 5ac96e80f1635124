"""`faultnet:reconstruct`."""

from __future__ import annotations

from ...algorithms.agglomerative.reconstruct import reconstruct
from ...algorithms.language import tr
from ...algorithms.report.reconstruction import reconstruction_report
from .. import parameters as p
from ..algorithm import Algorithm, Group, Results
from ..catalog_input import add_catalog_parameters
from ..job import Job
from ..reconstruction_outputs import number_labels, write_reconstruction

CRITERION, SUBSETS, REFINE = "CRITERION", "SUBSETS", "REFINE"


class Reconstruct(Algorithm):
    ID = "reconstruct"
    GROUP = Group.RECONSTRUCTION

    def displayName(self) -> str:
        return tr("Reconstruct fault network")

    def about(self) -> list[str]:
        return [
            tr("Finds 3-D fault planes in an earthquake catalog."),
            tr(
                "Events are grouped into many small clusters, which are merged while that improves "
                "the Bayesian information criterion (BIC). Events that fit no fault form a uniform "
                "background. The number of faults comes from the data."
            ),
            tr(
                "The catalog is a point layer or a table with coordinates and depth, such as a "
                "USGS CSV file. Relocated catalogs give the sharpest planes."
            ),
            tr(
                "On the map, a plane dips away from its heavy edge. Trust a strike and dip only "
                "where the field 'shape' is 'plane'."
            ),
            tr("Method: Kamer, Ouillon and Sornette (2020), doi:10.5194/nhess-20-3611-2020."),
        ]

    def define(self) -> None:
        add_catalog_parameters(self)
        self.add(
            p.choice(
                CRITERION,
                tr("Merging criterion"),
                tr(
                    "Global judges a merger by the whole catalog, and gives fewer, larger faults. "
                    "Local judges it by the pair's own events, and keeps more detail."
                ),
                [tr("Global: fewer, larger faults"), tr("Local: more, smaller faults")],
            ),
            *p.advanced(
                p.integer(
                    SUBSETS,
                    tr("Subsets (0 = automatic)"),
                    tr(
                        "A large catalog is cut into compact parts, each with its own background. "
                        "0 chooses their number from the number of events."
                    ),
                    default=0,
                ),
                p.flag(
                    REFINE,
                    tr("Refine the merged network"),
                    tr(
                        "Fits the planes to their events, and merges or drops more while the BIC "
                        "falls. Off gives the published method."
                    ),
                    default=True,
                ),
                p.use_weights(),
            ),
            p.crs(),
            p.threads(),
            p.scheduler(),
            *p.network_outputs(tr("Fault network")),
            p.report(tr("One HTML page with a map, sections, a stereonet and the fit's curves.")),
        )
        self.add_numbers(ATOMS=tr("Proto-clusters before merging"), **number_labels())

    def perform(self, job: Job) -> Results:
        criterion = job.choice(CRITERION, ("global", "local"))
        subsets, refine = job.integer(SUBSETS), job.flag(REFINE)
        use_weights, executor = job.flag(p.USE_WEIGHTS), job.executor()
        events = job.catalog()
        space = job.map_space(events)
        result = reconstruct(
            events.catalog,
            criterion=criterion,
            subsets=subsets,
            refine=refine,
            use_weights=use_weights,
            executor=executor,
            progress=job.step(tr("Reconstructing the network"), 0.75),
        )
        network = result.network
        job.inform(
            tr(
                "Faults: {faults:,}, from {atoms:,} proto-clusters. Background: {share:.1%}."
            ).format(
                faults=len(network.faults), atoms=result.atoms, share=network.background_weight
            )
        )
        for note in result.selection:
            job.inform(note)
        for note in result.notes:
            job.warn(note)
        numbers = write_reconstruction(
            job,
            events,
            space,
            network,
            bic=result.bic,
            seconds=result.seconds,
            report=lambda assignment, progress: reconstruction_report(
                result, events.catalog, assignment, job.summary(), progress
            ),
        )
        return {"ATOMS": result.atoms, **numbers}
