"""The saccade-target predictors, against the paper's equations and on observers with habits."""

import numpy as np
import polars as pl
import pytest

import gazecore as gz
from gazecore._live.stream import as_frames
from gazecore._prediction import targets
from gazecore._prediction.errors import future_gaze, gaze_errors, target_errors

DWELL = 100  # samples at 500 Hz


def visiting(places):
    """The saccades of gaze that visits these places (x + y i), one every 0.2 s."""
    rise = np.clip((np.arange(DWELL) - 80) / 12, 0, 1)
    gaze = (places[:-1, None] + np.diff(places)[:, None] * rise).ravel()
    return targets.saccades_of(gz.Recording(np.arange(len(gaze)) / 500, gaze.real, gaze.imag))


def shown(places, strengths, rate_hz=5):
    """A frame for each row of places."""
    times = np.repeat(np.arange(len(places)) / rate_hz, places.shape[1])
    columns = {"x_deg": places.real, "y_deg": places.imag, "strength": strengths}
    return pl.DataFrame({"time_s": times} | {name: v.ravel() for name, v in columns.items()})


def scattered(*shape, seed=0):
    """Places that are at least 6 degrees from all those of the frame before."""
    x, y = np.random.default_rng(seed).uniform(-1, 1, (2, *shape))
    return ((8 + 5 * x).T * (-1) ** np.arange(shape[0])).T + 10j * y


def run(method, saccades, candidates, **settings):
    found = targets.replay(targets.predictor(method, **settings), saccades, as_frames(candidates))
    return {moment: columns["x"] + 1j * columns["y"] for moment, columns in found.items()}


def ratio(guess, places, rows=slice(None)):
    return (abs(guess - places[1:])[rows] ** 2).sum() / (abs(np.diff(places))[rows] ** 2).sum()


def test_saccades_run_from_rest_to_rest_and_fire_on_a_fast_step():
    saccades = visiting(np.array([0, 10, 10.3, 4j]))
    columns = saccades.columns()
    assert columns["start_x_deg"].tolist() == [0, 10.3]
    assert columns["end_x_deg"].tolist() == pytest.approx([10, 0])
    assert saccades.fired.tolist() == [81, 281]


def test_saccades_at_loss_or_off_the_screen_are_left_out():
    gaze = visiting(np.array([0, 10, 0, 30, 0, 8])).gaze
    x = np.where(np.arange(len(gaze)) == 88, np.nan, gaze.x)
    kept = targets.saccades_of(gz.Recording(gaze.t, x, gaze.y), (-20, -15, 20, 15))
    assert (kept.start // DWELL).tolist() == [1, 4]


@pytest.mark.parametrize(("per_frame", "frames"), [(1, 1), (5, 1), (3, 4), (10, 16)])
def test_s_and_its_baselines_follow_the_papers_equations(per_frame, frames):
    places, spots = scattered(41), scattered(40, 7, seed=1)
    strengths = np.random.default_rng(2).random(spots.shape)
    ranked = np.take_along_axis(spots, np.argsort(-strengths), axis=1)[:, :per_frame]
    b, wanted = np.zeros(per_frame * frames), {"boehme": [], "ideal": [], "most_salient": []}
    for k in range(40):
        recent = slice(max(k + 1 - frames, 0), k + 1)
        offsets = np.zeros((frames, per_frame), complex)
        offsets[: len(ranked[recent]), :7] = ranked[recent][::-1] - places[k]
        c = offsets.ravel().view(float).reshape(-1, 2)
        wanted["boehme"].append(places[k] + complex(*b @ c))
        e = np.array([places[k + 1] - wanted["boehme"][-1]]).view(float)
        b += 0.05 * (e @ c.T @ c @ e) / np.sum((c.T @ c @ e) ** 2) * (e @ c.T)
        wanted["ideal"].append(min(ranked[recent].flat, key=lambda p, k=k: abs(p - places[k + 1])))
        wanted["most_salient"].append(spots[recent].flat[strengths[recent].argmax()])

    saccades, candidates = visiting(places), shown(spots, strengths)
    for method in ("boehme", "most_salient"):
        found = run(method, saccades, candidates, per_frame=per_frame, frames=frames)
        assert found["onset"] == pytest.approx(wanted[method], abs=1e-4)
        assert found["ideal"] == pytest.approx(wanted["ideal"], abs=1e-4)
        assert np.array_equal(found["onset"], found["last"])


def test_random_guesses_fill_the_picture_and_follow_the_seed():
    saccades, none = visiting(scattered(200)), shown(np.zeros((0, 1)), np.zeros(0))
    a, b, c = (
        run("random", saccades, none, corners=(1, 5, 3, 6), seed=s)["onset"] for s in (1, 1, 2)
    )
    assert np.array_equal(a, b)
    assert not np.array_equal(a, c)
    assert [a.real.min(), a.imag.min(), a.real.max(), a.imag.max()] == pytest.approx(
        [1, 5, 3, 6], abs=0.1
    )


@pytest.mark.parametrize("method", ["select", "boehme"])
def test_a_guess_at_onset_knows_nothing_of_that_saccade_or_of_later_frames(method):
    places, spots = scattered(21), scattered(40, 4, seed=1)
    before = run(method, visiting(places), shown(spots, abs(spots), 10))
    places[-1] += 5j
    candidates = pl.concat(
        [
            shown(spots, abs(spots), 10),
            shown(spots[:1], 99 + abs(spots[:1])).with_columns(time_s=3.962),
        ]
    )
    after = run(method, visiting(places), candidates)
    assert np.array_equal(before["onset"], after["onset"])
    assert np.array_equal(before["fired"][:-1], after["fired"][:-1])


@pytest.mark.parametrize("habit", ["strongest", "weakest"])
def test_the_selector_learns_an_observers_habit(habit):
    spots = scattered(300, 3)
    strengths = np.tile([1, 0.03, 0.001] if habit == "strongest" else [0.001, 0.03, 1], (300, 1))
    places = np.append(-8, spots[:, 0])
    saccades, candidates = visiting(places), shown(spots, strengths)
    learned, fixed = (run("select", saccades, candidates, frames=1, rate=r) for r in (0.05, 0))
    late = slice(200, None)
    assert np.mean(abs(learned["onset"] - places[1:])[late] < 1e-4) > 0.9
    assert ratio(learned["onset"], places, late) < 0.2 * ratio(fixed["onset"], places, late)


def test_the_selector_learns_not_to_expect_a_return():
    corners = 8 * np.exp(2j * np.pi * np.arange(7) / 7)
    random, path = np.random.default_rng(0), [0, 1, 2, 3]
    while len(path) < 300:
        path.append(random.choice([k for k in range(7) if k not in path[-4:]]))
    model = targets.predictor("select")
    inhibition, before = 7, model.observer
    targets.replay(model, visiting(corners[path]), as_frames(shown(corners[None], np.ones(7))))
    assert model.observer[0] == 299
    assert model.observer[inhibition] < -0.5 < before[inhibition]


def test_the_first_samples_settle_which_candidate_it_is():
    corners = 9 * np.exp(2j * np.pi * np.arange(5) / 5)
    places = corners[np.cumsum(np.random.default_rng(0).integers(1, 5, 100)) % 5]
    saccades, candidates = visiting(places), shown(corners[None], np.ones(5))
    found, blind = run("select", saccades, candidates), run("select", saccades, candidates.clear())
    assert ratio(found["onset"], places) > 0.3
    assert ratio(found["fired"], places, slice(30, None)) < 0.05 < ratio(blind["fired"], places)


def test_candidates_lapse_when_their_frame_ends():
    places = np.array([0, 9, 0, 9, 0])
    candidates = shown(np.array([[5j], [7j]]), np.ones(2), 1 / 0.7).with_columns(
        end_s=pl.col("time_s") + 0.3
    )
    found = run("most_salient", visiting(places), candidates.reverse())
    assert found["onset"].tolist() == [5j, 9, 0, 7j]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda c: c.drop("strength"), "lack the columns strength"),
        (lambda c: c.with_columns(x_deg=np.nan), "x_deg must be finite"),
        (lambda c: c.with_columns(strength=-1), "negative"),
        (lambda c: c.with_columns(y_deg=pl.lit("up")), "y_deg"),
        (lambda c: c.to_dict(), "Polars frame"),
    ],
)
def test_a_bad_table_is_refused(change, words):
    with pytest.raises(gz.GazecoreError, match=words):
        as_frames(change(shown(scattered(2, 2), np.ones(4))))


def test_bad_settings_and_observers_are_refused():
    with pytest.raises(gz.GazecoreError, match="160 in all"):
        targets.predictor("boehme", per_frame=20, frames=9)
    model = targets.predictor("select")
    with pytest.raises(gz.GazecoreError, match="out of range"):
        model.observer = model.observer * np.nan


def test_later_gaze_stops_at_loss_and_at_a_blocks_end():
    t, x = 1e6 + np.array([0, 1, 2, 3, 4, 0, 1]) / 100, np.array([0, 1, 2, np.nan, 4, 10, 20])
    blocks, nan = np.array([[0, 5], [5, 7]]), np.nan
    np.testing.assert_allclose(future_gaze(t, x, -x, blocks, 0.01)[0], [1, 2, nan, 4, nan, 20, nan])
    np.testing.assert_allclose(
        -future_gaze(t, x, -x, blocks, 0.005)[1], [0.5, 1.5, nan, nan, nan, 15, nan]
    )


def test_gaze_errors_share_their_samples():
    zero = np.zeros(4)
    guesses = {
        "hold": (np.array([2.0, 4, 8, 0]), zero),
        "ours": (zero, np.array([1, 2, np.nan, 0])),
    }
    found = gaze_errors((zero, zero), guesses, np.array([1, 1, 1, 2]), ("a", "b", "c"))
    assert found.filter(predictor="ours").drop("predictor", "p95_deg").rows() == [
        ("b", 2, 1.5, 1.5, 0.5),
        ("c", 1, 0, 0, None),
        ("all", 3, 1, 1, 0.5),
    ]


def test_target_errors_are_the_papers_ratio():
    places = scattered(30)
    columns = visiting(places).columns()
    halfway = (places[1:] + places[:-1]) / 2
    guesses = {"half": halfway, "rough": places[1:] + 4, "none": halfway * np.nan}
    found = target_errors(columns, {name: (v.real, v.imag) for name, v in guesses.items()})
    half, rough, none = found.rows()
    assert half[3:] == pytest.approx([0.25] * 3)
    assert rough[1:4] == pytest.approx([29, 4, ratio(guesses["rough"], places)])
    assert rough[4] < rough[3] < rough[5]
    assert none[1:] == (0, None, None, None, None)
