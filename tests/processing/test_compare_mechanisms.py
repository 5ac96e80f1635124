import numpy as np
import pytest
from qgis.core import QgsVectorLayer

from faultnet.algorithms.catalog.frame import Frame
from faultnet.algorithms.synthetic.faults import sample_planes
from faultnet.tests.processing.running import Log, refusal, rows, run, two_faults, write_csv
from faultnet.tests.processing.test_network_layer import assert_same, read, write

NAME, TEMPORARY = "comparemechanisms", "TEMPORARY_OUTPUT"
PLACES = [["a", -10, 0, 8], ["b", -10, 0.1, 8], ["c", 12, 3, 9], ["d", 500, 0, 9]]
# 10° steeper than the first fault; the first fault's auxiliary plane, 10° off; the second fault.
ANGLES = [[30, 70, 90], [210, 20, 90], [290, 80, 0], [0, 90, 0]]


@pytest.fixture
def network():
    return write(two_faults().network)


@pytest.fixture
def places(tmp_path):
    return write_csv(tmp_path / "places.csv", "event_id,x_km,y_km,depth_km", PLACES)


def own(folder, angles=ANGLES):
    table = [[*place, *angle] for place, angle in zip(PLACES, angles)]
    return write_csv(folder / "own.csv", "event_id,x_km,y_km,depth_km,strike,dip,rake", table)


@pytest.mark.parametrize("ending", [".gpkg", ".shp"])
def test_known_angles_and_the_output_is_still_a_network(tmp_path, network, ending):
    output = tmp_path / f"faults{ending}"
    result = run(NAME, NETWORK=network, INPUT=own(tmp_path), OUTPUT=output, EVENTS=TEMPORARY)
    numbers = [result[name] for name in ("MU_FAULT", "MU_EVENT", "SIGMA_EVENT", "N_MECHANISMS")]
    assert numbers == pytest.approx([5, 20 / 3, 0, 3], abs=1e-4)
    assert result["RANDOM_MU_FAULT"] > 30
    first, _, background = rows(output)
    assert [first[n] for n in ("mu", "n_mech", "np_strike", "np_dip")] == pytest.approx(
        [10, 2, 30, 70]
    )
    assert background["mu"] is None
    events = rows(result["EVENTS"])
    assert [event["nodal"] for event in events] == [1, 2, 1, None]
    names = ("np_strike", "np_dip", "np_rake", "np_angle", "alt_angle")
    assert [events[1][name] for name in names] == pytest.approx([30, 70, 90, 10, 80])
    assert_same(read(str(output)), read(network), 1e-12)
    again = run(NAME, NETWORK=output, INPUT=own(tmp_path), OUTPUT=tmp_path / "again.gpkg")
    assert rows(again["OUTPUT"])[0]["mu"] == pytest.approx(10)


def test_a_filtered_network_keeps_values_with_their_faults(tmp_path, network):
    network.setSubsetString("fault_id IS NOT 1")
    fault, _ = rows(run(NAME, NETWORK=network, INPUT=own(tmp_path))["OUTPUT"])
    assert (fault["fault_id"], fault["n_mech"], round(fault["mu"], 3)) == (2, 1, 0)


def test_strikes_are_from_true_north_far_from_the_frame_centre(tmp_path):
    frame = Frame.around(np.array([[20.0, 70.0]]))
    network = sample_planes([300, 0, 8], 30, 90, 10, 5, 50, frame=frame).network
    table = [[*frame.to_crs(np.array([300.0, 0])), 8, 30, 90, 0]]
    path = write_csv(tmp_path / "e.csv", "lon,lat,depth,strike,dip,rake", table)
    assert run(NAME, NETWORK=write(network), INPUT=path)["MU_FAULT"] < 1e-3


def test_a_second_table_is_joined_by_id(tmp_path, network, places):
    table = [["C", *ANGLES[2]], ["a", *ANGLES[0]], ["a", 0, 0, 0], ["z", 1, 1, 1], ["b", 1, 1, ""]]
    path, log = write_csv(tmp_path / "m.csv", "event_id,strike,dip,rake", table), Log()
    result = run(NAME, log, NETWORK=network, INPUT=places, MECHANISMS=path)
    assert (result["N_MECHANISMS"], result["MU_EVENT"]) == pytest.approx((2, 5), abs=1e-4)
    assert "2 events. Events with no mechanism: 2. Mechanisms with no event: 1." in log.text
    assert "earlier one, left out: 1" in log.text and "an angle, left out: 1" in log.text


def test_a_memory_layer_of_mechanisms_gives_what_the_events_own_do():
    made = run("synthetic", FAULTS=2, MECHANISMS=True, PLANES=TEMPORARY)
    inputs = {"NETWORK": made["PLANES"], "INPUT": made["OUTPUT"], "MAG_EXPONENT": 0}
    alone, joined = run(NAME, **inputs), run(NAME, **inputs, MECHANISMS=made["OUTPUT"])
    assert alone["MU_EVENT"] == joined["MU_EVENT"] < 2


def test_each_lack_is_named(tmp_path, network, places):
    def message(**inputs):
        return refusal(NAME, NETWORK=network, **{"INPUT": places, **inputs})

    def table(header, *cells):
        return write_csv(tmp_path / "m.csv", header, cells)

    assert "No event has a focal mechanism" in message()
    assert "lies on a fault" in message(INPUT=own(tmp_path, [["", "", ""]] * 3 + ANGLES[3:]))
    assert "like 'ci1'" in message(MECHANISMS=table("id,strike,dip,rake", ["ci1", 1, 2, 3]))
    empty = QgsVectorLayer("None?field=id:string&field=strike:double", "empty", "memory")
    assert "mechanisms has no rows" in message(MECHANISMS=empty)
    assert "found for: rake" in message(MECHANISMS=table("id,strike,dip", ["a", 1, 2]))
