"""The manual's examples run as written and print what it shows, and its links lead somewhere.

A page's ``pycon`` blocks are one doctest, and its ``python`` blocks are one script. In a
``console`` block, a line that starts with ``$`` is a command, and the lines under it are from
its output. The line ``...`` stands for output that is left out.
"""

import doctest
import json
import re
import runpy
import shlex
import tomllib
from pathlib import Path
from statistics import geometric_mean

import attrs
import pytest

import algconn
import algconn.testing
from algconn._runtime.config import resolve_config
from algconn._studies.plan import planned
from algconn._studies.spec import read_study

ROOT = Path(__file__).parent.parent
EXAMPLE_PLUGIN = ROOT / "tests/example_plugin"
PAGES = ["README.md", *sorted(f"docs/{page.name}" for page in ROOT.glob("docs/*.md"))]
NUMBER = re.compile(r"\d+(?:\.\d+)?(?:e[+-]?\d+)?%?")
# Rounding error differs between processors, and can send a search to a slightly different answer.
RELATIVE_TOLERANCE = 0.03
PERCENTAGE_POINTS_TOLERANCE = 1.0


def read_page(page):
    return (ROOT / page).read_text("utf-8")


def find_blocks(page, language):
    """Return a page's code blocks in this language, with continued lines joined."""
    text = read_page(page).replace("\\\n", "")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def find_pages_with(language):
    return [page for page in PAGES if find_blocks(page, language)]


def split_line(line):
    """Return a line's words and its numbers, without its spacing or any time in seconds."""
    line = re.sub(r"in [\d.]+ s$", "in some time", line)
    return NUMBER.sub("#", line).split(), NUMBER.findall(line)


def is_same_number(shown, printed):
    if shown.endswith("%") and printed.endswith("%"):
        return abs(float(shown[:-1]) - float(printed[:-1])) <= PERCENTAGE_POINTS_TOLERANCE
    if "." not in shown + printed or "%" in shown + printed:
        return shown == printed
    return float(printed) == pytest.approx(float(shown), rel=RELATIVE_TOLERANCE)


def is_same_line(shown, printed):
    shown_words, shown_numbers = split_line(shown)
    printed_words, printed_numbers = split_line(printed)
    same_numbers = map(is_same_number, shown_numbers, printed_numbers)
    return shown_words == printed_words and all(same_numbers)


def assert_console_blocks_are_true(page, command):
    """Run each command, and find each line that the page shows in its output, in order."""
    for session in "".join(find_blocks(page, "console")).split("$ algconn ")[1:]:
        arguments, *shown_lines = session.splitlines()
        status, output, errors = command(*shlex.split(arguments))
        assert status == 0, errors
        printed_lines = iter(output.splitlines())
        for shown in shown_lines:
            if shown != "...":
                assert any(is_same_line(shown, line) for line in printed_lines), (shown, output)


@pytest.fixture(autouse=True)
def _work_in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", find_pages_with("pycon"))
def test_python_sessions_print_what_the_page_shows(page):
    session = "\n".join(find_blocks(page, "pycon"))
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    runner.run(doctest.DocTestParser().get_doctest(session, {}, page, None, None))
    assert runner.tries > 0
    assert runner.failures == 0


@pytest.mark.parametrize("page", sorted(set(find_pages_with("console")) - {"docs/how-to.md"}))
def test_commands_print_what_the_page_shows(page, command):
    assert_console_blocks_are_true(page, command)


def test_the_how_to_guides(command, file, tmp_path):
    lines, offers = find_blocks("docs/how-to.md", "text")
    file("lines.csv", lines.encode("cp1252"))
    file("offers.csv", offers.encode("cp1252"))
    runpy.run_path(ROOT / "examples/thin_pose_graph.py")
    (tmp_path / "thinned.g2o").unlink()

    assert_console_blocks_are_true("docs/how-to.md", command)

    assert len((tmp_path / "thinned.g2o").read_text().splitlines()) == 360 + 359 + 31
    built = algconn.read_graph("build.csv").edges
    assert built == [("Limeira", "Taubaté", 1 / 240), ("Limeira", "Peruíbe", 1 / 265.5)]
    assert {path.name for path in tmp_path.glob("*.png")} == {"thinned.png", "curve.png"}


def test_the_readme_shows_the_demo_and_describes_its_result():
    (session,) = find_blocks("README.md", "console")
    demo = session.splitlines()[0].removeprefix("$ ")
    assert f"$(BIN)/{demo}\n" in read_page("Makefile")
    before, after, bound = map(float, re.findall(r"  (0\.\d+)$", session, re.MULTILINE))
    links = len(algconn.augment("gallery:robot:400", "10%").edges)
    sentence = (
        f"from {before:.4f} to {after:.3f} with {links} links, "
        f"and proves that no choice of {links} links gives more than {bound:.3f}."
    )
    assert sentence in " ".join(read_page("README.md").split())


def test_the_readme_commands_for_a_users_own_files_run(command, file, tmp_path):
    algconn.augment("gallery:grid:6,6", 0).write("roads.graphml")
    file("grid.csv", "".join(f"{node},{node + 1}\n" for node in range(39)))
    file("offers.csv", "source,target,cost\n0,39,200\n0,20,100\n19,39,100\n")
    runpy.run_path(ROOT / "examples/thin_pose_graph.py")
    for line in find_blocks("README.md", "sh")[1].splitlines():
        assert command(*shlex.split(line, comments=True)[1:])[0] == 0, line


def test_the_components_on_the_plugin_page_work():
    names = {}
    exec("\n".join(find_blocks("docs/plugins.md", "python")), names)
    assert names["result"].lambda2 > names["result"].lambda2_before
    assert algconn.testing.check(names["Restart"]())


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    source = ROOT / page
    for name, anchor in re.findall(r"\]\((?!http)([^#)]*)#?([^)]*)\)", read_page(page)):
        target = source.parent / name if name else source
        assert target.is_file(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
            assert anchor in slugs, (name, anchor)


def test_the_output_page_lists_every_kind_of_problem():
    result_classes = [algconn.Augmentation, algconn.Attainment, algconn.Relaxation]
    result_classes += [algconn.Decision, algconn.Sparsification]
    kinds = {attrs.fields(result_class).problem.default for result_class in result_classes}
    section = read_page("docs/output.md").split("### The kinds of problem")[1].split("###")[0]
    listed = set(re.findall(r"^\| `(\w+)` \| `", section, re.MULTILINE))
    assert listed == kinds | {"reweighting", "curve"}


def test_the_config_file_and_the_flags_give_the_same_settings(command, file):
    (config,) = find_blocks("docs/configuration.md", "toml")
    (flags,) = find_blocks("docs/configuration.md", "sh")
    path = file("example.toml", config)
    assert resolve_config(path).components["refiner"].rounds == 10
    from_flags = json.loads(command(*shlex.split(flags)[1:], "--json")[1])
    assert from_flags["config"] == algconn.augment("gallery:robot:400", 5, config=path).config


def test_the_study_example(file):
    (example,) = find_blocks("docs/studies.md", "toml")
    assert len(planned(read_study(file("study.toml", example)))[0]["rows"]) == 3 * 3 * 5


def test_the_printed_config_rejects_a_sparse_graph(file):
    (example,) = find_blocks("docs/paper.md", "toml")
    config = file("printed.toml", example)
    assert algconn.augment("gallery:cycle:12", 2, reweight=True, config=config).status == "rejected"


def test_the_map_of_the_paper_names_code_and_tests_that_exist():
    page = read_page("docs/paper.md")
    rows = re.findall(r"`([\w/.]+)` \| `([\w/.]+)::(\w+)` \|", page)
    assert len(rows) == page.count("::") > 10
    for code, module, test in rows:
        assert (ROOT / code).exists() or (ROOT / "plugins/algconn_plugins" / code).exists(), code
        assert f"def {test}(" in (ROOT / "tests" / module).read_text("utf-8"), test


def test_the_reference_page_is_what_the_code_writes(command):
    written = command("plugins", "--markdown", "--no-plugins")[1]
    advice = "run: algconn plugins --markdown --no-plugins > docs/components.md"
    assert read_page("docs/components.md") == written, advice


def test_the_tutorial_builds_the_example_plugin():
    code = (EXAMPLE_PLUGIN / "algconn_pivotal.py").read_text("utf-8")
    study = (EXAMPLE_PLUGIN / "study.toml").read_text("utf-8")
    assert find_blocks("docs/tutorial.md", "python") == [code]
    assert find_blocks("docs/tutorial.md", "toml") == [study]


def test_the_tutorials_study_shows_a_difference(install):
    code = (EXAMPLE_PLUGIN / "algconn_pivotal.py").read_text("utf-8")
    install("algconn-pivotal", code, module="algconn_pivotal")
    study = tomllib.loads((EXAMPLE_PLUGIN / "study.toml").read_text("utf-8"))
    rows = algconn.ablate(study | {"seeds": 1}).rows
    assert {row["outcome"] for row in rows} == {"ok"}

    def compute_mean_lambda2(sparsifier):
        config = f"sparsifier={sparsifier}"
        return geometric_mean(row["lambda2"] for row in rows if row["config"] == config)

    assert compute_mean_lambda2("pivotal") < 0.95 * compute_mean_lambda2("greedy")
