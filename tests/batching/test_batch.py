import json
import os
import pickle
import shutil
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import cfgdsl
from cfgdsl.batching.processes import LocalProcesses
from cfgdsl.batching.sites import name_sites


def run(days, **keywords):
    with ThreadPoolExecutor(1) as executor:
        return cfgdsl.batch("kiosk.roster", days, "out", executor=executor, **keywords)


def test_each_result_is_on_disk_when_it_is_announced(kiosk):
    days = [kiosk(f"days/{hours}.csv", *[1] * hours) for hours in (6, 7, 8)]
    saved = {}

    def read_back(entry):
        saved[entry.name] = json.loads(Path("out", f"{entry.name}.json").read_text())["objective"]

    assert [entry.objective for entry in run(days, on_result=read_back)] == [6, 7, 8]
    assert saved == {"6": 6, "7": 7, "8": 8}


def test_only_what_has_changed_is_solved_again(kiosk):
    days = [kiosk(f"days/{name}.csv", 1) for name in "abc"]

    def resumed(**keywords):
        return "".join(entry.name for entry in run(days, **keywords) if entry.resumed)

    assert resumed(time_limit=0) == ""
    assert resumed(time_limit=0) == "abc"
    assert resumed() == ""  # more time may settle what was unknown
    assert resumed(time_limit=5) == "abc"  # a proof needs no more
    kiosk("days/b.csv", 2)
    Path("out/c.json").write_text('{"status": "opt')
    assert resumed() == "a"
    assert resumed(formats=["html"]) == ""
    assert resumed(settings={"workers": 3}) == ""
    Path("kiosk.roster").write_text(Path("kiosk.roster").read_text().replace("3,4", "2,4"))
    assert resumed(settings={"workers": 3}) == ""


def test_an_earlier_roster_does_not_outlive_its_data(kiosk):
    run([kiosk("days/a.csv", 1)], formats=["csv"])
    assert Path("out/a.csv").exists()
    assert run([kiosk("days/a.csv", 3)], formats=["csv"])[0].status == "infeasible"
    assert not Path("out/a.csv").exists()


def test_results_may_lie_among_the_data(kiosk):
    kiosk("out/a.csv", 1)
    for _ in range(2):
        assert [entry.status for entry in run(Path("out").glob("*.csv"))] == ["optimal"]


def test_workers_read_no_file(kiosk):
    class Elsewhere(ThreadPoolExecutor):
        def submit(self, function, *arguments):
            shutil.rmtree("days")
            os.remove("kiosk.roster")
            return super().submit(
                pickle.loads(pickle.dumps(function)), *pickle.loads(pickle.dumps(arguments))
            )

    with Elsewhere(1) as executor:
        (entry,) = cfgdsl.batch("kiosk.roster", [kiosk("days/a.csv", 1)], "out", executor=executor)
    assert entry.objective == 6


@pytest.mark.parametrize(("deaths", "statuses"), [(1, "optimal optimal"), (2, "error optimal")])
def test_a_killed_process_costs_at_most_its_own_file(kiosk, deaths, statuses):
    class Unlucky(ThreadPoolExecutor):
        calls = 0

        def submit(self, *call):
            self.calls += 1
            return processes.submit(os._exit, 9) if self.calls <= deaths else super().submit(*call)

    days = [kiosk("days/a.csv", 1), kiosk("days/b.csv", 1)]
    with LocalProcesses(1) as processes, Unlucky(1) as executor:
        entries = cfgdsl.batch("kiosk.roster", days, "out", executor=executor, jobs=1)
    assert [entry.status for entry in entries] == statuses.split()


def test_local_processes_replace_one_that_dies():
    with LocalProcesses(1) as processes:
        first = processes.submit(os.getpid).result()
        assert processes.submit(print, "noise").result() is None
        assert isinstance(processes.submit(int, "x").exception(), ValueError)
        assert processes.submit(os.getpid).result() == first != os.getpid()
        assert isinstance(processes.submit(os._exit, 9).exception(), BrokenExecutor)
        assert processes.submit(os.getpid).result() != first


def test_no_two_results_share_a_name():
    files = ["x/ely/mon.csv", "x/york/mon.csv", "x/tue.csv", "x/Tue.xlsx", "x/summary.csv"]
    names = [site.name for site in name_sites(files)]
    assert names == ["ely-mon", "york-mon", "tue", "Tue-2", "summary-2"]
