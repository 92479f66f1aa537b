from pathlib import Path

import pytest

import ssray
from ssray.runs.commands.study import read_study
from ssray.settings.presets import CONF, preset_names
from tests.helpers import same_files


@pytest.mark.parametrize("name", preset_names("study"))
def test_every_study_is_valid_and_its_published_rows_meet_its_points(name):
    study = read_study(name, quick=False, seed=1)
    points = [
        {key.rpartition(".")[2]: value for key, value in point.items()} for point in study.points
    ]
    rows = study.definition["published"]
    assert study.definition["panels"]
    # A study may cover part of a table, or add points to it, but never both.
    met = [point for point in points if any(point.items() <= row.items() for row in rows)]
    assert len(met) == min(len(points), len(rows))


def test_a_changed_copy_runs_resumes_and_shows_the_papers_figures(cli):
    text = (CONF / "study/table2.yaml").read_text()
    Path("mine.yaml").write_text(
        text.replace("[0.1, 0.3, 0.5]", "[0.3]").replace("0.7, 0.75, ", "0.72, ")
    )
    done = cli("study mine.yaml quick=true cluster=inline output=run figures=png")
    assert done.status == 0
    table = ssray.load("run").summary.set_index("scenario.c_statistic")
    assert table.n_adj_paper.tolist()[1:] == [500, 400, 330]
    assert table.n_adj[0.8] == pytest.approx(500, abs=13)
    assert "c_adj: over 3 values" in done.out
    assert Path("run/study.png").exists()
    Path("run/result.json").unlink()
    Path("run/formulas/result.json").unlink(missing_ok=True)
    assert "4 of 4 points" in cli("study mine.yaml quick=true cluster=inline output=run").err
    assert cli("study run/config.yaml cluster=inline output=again").status == 0
    assert ssray.load("again").summary.equals(ssray.load("run").summary)


def test_a_point_that_two_steps_share_is_simulated_once(cli):
    step = "{command: evaluate, scenario: paper, n: 500, replicates: 50}"
    Path("mine.yaml").write_text(f"steps: {{a: {step}, b: {step}}}\ncolumns: {{n: b.n}}")
    done = cli("study mine.yaml cluster=inline output=run")
    assert (done.status, done.err.count("every measure")) == (0, 1)
    assert same_files(Path("run/a/0"), Path("run/b/0"))


@pytest.mark.parametrize("name", ["figure3", "figure_s2"])
def test_studies_draw_distributions_from_python(name):
    figure = ssray.study(name, quick=True, cluster="inline").plot()
    assert len(figure.axes) == len(read_study(name, True, 1).definition["panels"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("n_from: formulas.analytic.pavlou", "n_from: later.n", "n_from=later is not known"),
        ("at_orig.n", "at_org.n", "Did you mean at_orig?"),
        ("x: scenario.c_statistic", "x: c", "panels: column=c"),
        ("[10]", "[0]", "step formulas"),
        ("panels:", "panel:", "Did you mean study.panels?"),
    ],
)
def test_a_mistake_in_a_study_is_found_before_it_runs(old, new, message, cli):
    Path("mine.yaml").write_text((CONF / "study/table2.yaml").read_text().replace(old, new))
    done = cli("study mine.yaml")
    assert (done.status, message in done.err) == (2, True)


@pytest.mark.long
def test_the_papers_claims():
    table = ssray.study("figure1", cluster="inline").summary.set_index("scenario.predictors")
    # From an independent simulation. Our standard error is 0.6 points, and 1.5% in a ratio.
    assert table.prap_standard[[4, 12]].tolist() == pytest.approx([0.54, 0.72], abs=0.03)
    assert table.ratio[4] == pytest.approx(2.5, rel=0.08)
    assert table.ratio[table.index >= 18].between(0.87, 1.1).all()
