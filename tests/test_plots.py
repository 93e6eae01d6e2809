import warnings
from xml.etree import ElementTree

import pytest
from matplotlib import pyplot
from matplotlib.text import Text

import bnb
from bnb.cli import main


@pytest.fixture(autouse=True)
def close_figures():
    pyplot.switch_backend("agg")
    yield
    pyplot.close("all")


def bars(axes):
    """The start and end of each kind of bar."""
    return {
        kind.get_label(): sorted(tuple(path.vertices[:2, 0]) for path in kind.get_paths())
        for kind in axes.collections
    }


@pytest.mark.parametrize(
    ("instance", "schedule", "expected"),
    [
        (
            bnb.Flowshop([2], [3], [1], [2]),
            [(0, 0, 1, 3), (0, 1, 3, 6)],
            {"processing": [(1, 3), (3, 6)], "setup": [(0, 1), (1, 3)]},
        ),
        (
            bnb.UnitDelay([2]),
            [(0, 0, 0, 1), (0, 1, 4, 5)],
            {"processing": [(0, 1), (4, 5)], "job": [(0, 1), (4, 5)], "delay": [(1, 3)]},
        ),
        (
            bnb.HeadsTails(10**6, [1], [2], [4]),
            [(0, 7, 2, 4)],
            {"processing": [(2, 4)], "job": [(2, 4)], "head": [(0, 1)], "tail": [(4, 8)]},
        ),
        (
            bnb.ParallelSetups(1, [0, 0], [2, 3], [[9, 5], [1, 9]]),
            [(1, 0, 0, 3), (0, 0, 4, 6)],
            {"processing": [(0, 3), (4, 6)], "setup": [(3, 4)]},
        ),
        (bnb.UnitDelay([]), [], {"processing": []}),
    ],
)
def test_a_gantt_chart_shows_what_the_schedule_implies(instance, schedule, expected):
    axes = bnb.plot_gantt(instance, schedule)
    axes.figure.canvas.draw()
    assert bars(axes) == expected


def test_a_scale_is_undone():
    shop = bnb.Flowshop([150], [25])
    result = bnb.solve(shop)
    axes = bnb.plot_gantt(shop, result, scale=100)
    assert bars(axes) == {"processing": [(0, 1.5), (1.5, 1.75)]}
    assert axes.get_title("left") == "flowshop: objective 1.75, optimal"
    lines = bnb.plot_progress(result, scale=100).lines
    assert [line.get_ydata()[-1] for line in lines] == [1.75, 1.75]


def test_an_infeasible_schedule_is_refused():
    with pytest.raises(bnb.InstanceError, match="cannot before"):
        bnb.plot_gantt(bnb.UnitDelay([2]), [(0, 0, 0, 1), (0, 1, 1, 2)])


def test_progress_without_a_solution_can_be_drawn():
    result = bnb.solve(bnb.Flowshop([1], [1]), prune=lambda node: True)
    axes = bnb.plot_progress(result)
    axes.figure.canvas.draw()
    assert [line.get_label() for line in axes.lines] == ["incumbent", "lower bound"]


def test_names_stay_text_in_a_picture(tmp_path):
    (tmp_path / "in").write_text("job,delay\n$\\oops$,1\n--><script>\x01,2\n赋,0", "utf-8")
    for name in ("out.svg", "out.png"):
        assert main(["solve", str(tmp_path / "in"), "--plot", str(tmp_path / name)]) == 0
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")
    assert not ElementTree.parse(tmp_path / "out.svg").findall(".//{*}script")


def test_without_matplotlib_the_extra_is_named(monkeypatch):
    monkeypatch.setattr("bnb.plots.find_spec", lambda name: None)
    with pytest.raises(ImportError, match=r"bnb-scheduling\[plot\]"):
        bnb.plot_gantt(bnb.UnitDelay([]), [])


def test_constraints_are_drawn():
    instance = bnb.HeadsTails(
        3,
        [0, 0],
        [2, 4],
        [0, 0],
        deadline=[10**6, 11],
        frozen=[[0], [], []],
        available=[1, 0, 0],
        breaks=[[(3, 5)], [], [(8, 50), (60, 70)]],
    )
    axes = bnb.plot_gantt(instance, [(0, 0, 1, 3), (1, 0, 5, 9)])
    drawn = bars(axes)
    assert (drawn["unavailable"], drawn["break"]) == ([(0, 1)], [(3, 5), (8, 11)])
    assert drawn["frozen"] == [(1, 3)]
    marks = {line.get_label(): line.get_xydata().tolist() for line in axes.lines}
    first, second = axes.get_yticks(minor=True)
    assert marks == {"deadline": [[11, second]], "later deadline": [[11, first]]}
    assert [label.get_text() for label in axes.get_yticklabels()] == ["machine 0", "machine 2"]


def test_due_dates_and_lateness_are_marked():
    instance = bnb.ParallelSetups(1, [0] * 3, [4, 2, 3], due=[5, 5, 99])
    axes = bnb.plot_gantt(instance, [(0, 0, 0, 4), (1, 0, 4, 6), (2, 0, 6, 9)])
    assert (bars(axes)["late"], bars(axes)["lateness"]) == ([(4, 6)], [(5, 6)])
    assert [list(line.get_xdata()) for line in axes.lines] == [[5, 5]]


def test_a_name_in_another_script_gets_a_font_that_has_it():
    """Matplotlib comes with no Chinese font, but with one that has this sign."""
    axes = bnb.plot_gantt(bnb.UnitDelay([0], ["\u23b0"]), [(0, 0, 0, 1), (0, 1, 1, 2)])
    assert all(len(text.get_fontfamily()) == 2 for text in axes.texts)
    with warnings.catch_warnings(action="error"):
        axes.figure.canvas.draw()


@pytest.mark.parametrize("n_rules", range(1, 7))
def test_the_legend_is_clear_of_the_title(n_rules):
    rules = {
        "available": [1000],
        "deadline": [9000, 10**9],
        "frozen": [[0]],
        "breaks": [[(5000, 5100)]],
        "due": [1, 1],
        "setup": [[50, 50], [50, 50]],
    }
    shop = bnb.ParallelSetups(1, [5, 7], [3000, 4000], **dict(list(rules.items())[:n_rules]))
    ax = bnb.plot_gantt(shop, bnb.solve(shop))
    ax.figure.canvas.draw()
    (title,) = (text for text in ax.findobj(Text) if "objective" in text.get_text())
    legend = ax.get_legend().get_window_extent()
    assert not legend.overlaps(title.get_window_extent()) and legend.x0 >= 0
