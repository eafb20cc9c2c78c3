import pytest

from dashboard.live.page import FORMAT
from dashboard.teaching import tours
from engine.toolkit.files import read_text

TOUR = """title = "γ and you"
[[step]]
start = { mu = 0.5 }
question = "What if γ rises?"
set = { gamma = 5 }
explanation = "Smoother."
[[step]]
question = "And λ?"
set = { damping = 0.5 }
explanation = "Slower."
"""


def test_each_step_starts_where_the_last_ended_and_pins_it():
    first, second = tours.read_tour(TOUR)["steps"]
    assert first["before"]["values"] == first["after"]["pin"] == {"mu": 0.5}
    assert second["before"]["values"] == {"mu": 0.5, "gamma": 5}
    assert second["after"]["values"] == {"mu": 0.5, "gamma": 5, "damping": 0.5}


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("gamma = 5", "gama = 5", "Step 1: “gama” is no setting"),
        ("gamma = 5", "gamma = 50", "“50” is outside 0.25 to 10"),
        ('question = "And λ?"', "", "Step 2 needs a line question"),
        ("start =", "begin =", "“begin”"),
        ("start = { mu = 0.5 }", 'page = "home"', "no page “home”"),
        ('"Smoother."', '"Smoother.', "line 6"),
        ("{ gamma = 5 }", "[" * 5000, "not TOML"),
        ("Slower.", "x" * tours.LONGEST, "50,000 characters"),
    ],
    ids=range(8),
)
def test_a_mistake_is_named(old, new, words):
    with pytest.raises(ValueError, match=words):
        tours.read_tour(TOUR.replace(old, new))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_tour_saved_on_windows_reads_like_a_clean_one(tmp_path, encoding):
    (tmp_path / "tour.toml").write_text(TOUR, encoding, newline="\r\n")
    assert tours.read_tour(read_text(tmp_path / "tour.toml")) == tours.read_tour(TOUR)


def test_a_step_puts_plots_in_focus():
    focus = 'focus = ["Euler errors", { plot = 2, lines = ["capital k"], x = [0, 9], answer = true }]'
    first, second = tours.read_tour(TOUR.replace("start =", f"{focus}\nstart ="))["steps"]
    assert first["focus"] == [
        {"plot": "Euler errors"},
        {"plot": 2, "lines": ["capital k"], "x": [0, 9], "answer": True},
    ]
    assert second["focus"] == []


@pytest.mark.parametrize(
    ("focus", "words"),
    [
        ("[1, 2, 3]", "one or two plots"),
        ("{ lines = [] }", "name a plot by its title"),
        ("{ plot = 1, x = [5, 2] }", "two rising numbers"),
        ("{ plot = 1, y = [0, inf] }", "two rising numbers"),
        ('{ plot = 1, lines = "c" }', "write lines as in"),
        ("{ plot = 1, zoom = 2 }", "“zoom”"),
    ],
)
def test_a_mistake_in_a_focus_is_named(focus, words):
    with pytest.raises(ValueError, match=words):
        tours.read_tour(TOUR.replace("start =", f"focus = {focus}\nstart ="))


def test_a_tour_from_the_future_is_refused():
    with pytest.raises(ValueError, match=f"format “{FORMAT + 1}”"):
        tours.read_tour(f"format = {FORMAT + 1}\n{TOUR}")
