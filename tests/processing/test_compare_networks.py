from qgis.core import QgsVectorLayer

from faultnet.tests.processing.running import Log, refusal, rows, run

TEMPORARY = "TEMPORARY_OUTPUT"


def test_says_which_networks_have_each_fault(tmp_path):
    made = run("synthetic", FAULTS=4, PLANES=TEMPORARY)
    found = run("reconstruct", INPUT=made["OUTPUT"], OUTPUT=str(tmp_path / "found.gpkg"))["OUTPUT"]
    first_two = run("synthetic", FAULTS=2, PLANES=TEMPORARY)["PLANES"]
    result = run("comparenetworks", NETWORK=made["PLANES"], OTHERS=[found, first_two])
    faults = [row for row in rows(result["OUTPUT"]) if row["kind"] == "fault"]
    assert [fault["n_others"] for fault in faults] == [2, 2, 1, 1]
    assert sorted(fault["match_1"] for fault in faults) == [1, 2, 3, 4]
    assert [fault["match_2"] for fault in faults] == [1, 2, None, None]
    assert (result["N_COMPARED"], result["N_IN_ALL"], result["N_IN_NONE"]) == (4, 2, 0)
    assert run("comparenetworks", NETWORK=result["OUTPUT"], OTHERS=found)["N_IN_ALL"] == 4


def test_a_layer_that_is_missing_or_no_network_is_named(tmp_path):
    made = run("synthetic", FAULTS=2, PLANES=TEMPORARY)
    network, absent = made["PLANES"], str(tmp_path / "absent.gpkg")
    assert "OTHERS" in refusal("comparenetworks", NETWORK=network, OTHERS=[network, absent])
    assert "network" in refusal("comparenetworks", NETWORK=network, OTHERS=[made["OUTPUT"]])


def test_a_second_comparison_keeps_no_match_of_the_first_as_its_own(tmp_path):
    four, three, two = (run("synthetic", FAULTS=n, PLANES=TEMPORARY)["PLANES"] for n in (4, 3, 2))
    first = run("comparenetworks", NETWORK=four, OTHERS=[three, two])["OUTPUT"]
    path = tmp_path / "second.gpkg"
    run("comparenetworks", NETWORK=first, OTHERS=[two], OUTPUT=path)
    assert "match_2" not in rows(path)[0]
    assert [row["match_2_1"] for row in rows(path)] == [row["match_2"] for row in rows(first)]
    layer = QgsVectorLayer(str(path))
    in_all = layer.renderer().rootRule().children()[0]
    layer.setSubsetString(in_all.filterExpression())
    assert (in_all.label(), layer.featureCount()) == ("In all other networks", 2)


def test_a_network_that_is_given_twice_is_pointed_out():
    three, two = (run("synthetic", FAULTS=n, PLANES=TEMPORARY)["PLANES"] for n in (3, 2))
    log = Log()
    run("comparenetworks", log, NETWORK=three, OTHERS=[two, three, two])
    assert [f"(match_{n}) is a copy" in log.text for n in (1, 2, 3)] == [False, True, True]
