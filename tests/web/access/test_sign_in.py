import pytest

from certgen.lab.accounts.roles import Role

MINUTE, HOUR = 60, 3600
SCRIPT = {"X-Requested-With": "fetch"}


def copy_of(browser):
    """Another browser with the same session cookie."""
    twin, name = browser.lab.browser(), browser.lab.app.config["SESSION_COOKIE_NAME"]
    twin.client.set_cookie(name, browser.client.get_cookie(name).value)
    assert twin.is_signed_in
    return twin


def test_a_name_is_taken_as_a_tablet_types_it(lab):
    assert lab.browser().sign_in("Tess ").status_code == 303


def test_a_wrong_name_and_a_wrong_password_get_the_same_answer(lab):
    lab.people.set_disabled("sam", True)
    tries = [("tess", "wrong"), ("nobody", lab.password), ("sam", lab.password), ("", ""), ("\0" * 999, "\0")]
    answers = [lab.browser().sign_in(*each) for each in tries]
    assert {(each.status_code, lab.words(each)) for each in answers} == {(400, lab.words(answers[0]))}


@pytest.mark.parametrize(
    ("wanted", "reached"),
    [
        ("/archive%3Fsearch%3Da", "/archive?search=a"),
        *((other, "/") for other in ("//lab.example", "/%5Clab.example", "https://lab.example", "/%09/a")),
    ],
)
def test_sign_in_leads_on_only_within_the_workbench(lab, wanted, reached):
    assert lab.browser().sign_in("tess", url=f"/sign-in?next={wanted}").location == reached


def test_signing_out_ends_the_session_on_the_server(lab):
    tess, elsewhere = lab.browser("tess"), lab.browser("tess")
    twin = copy_of(tess)
    tess.post("/sign-out")
    assert (tess.is_signed_in, twin.is_signed_in, elsewhere.is_signed_in) == (False, False, True)


def test_a_session_ends_after_an_idle_hour_and_after_twelve_busy_ones(lab, clock):
    idle, busy = lab.browser("tess"), lab.browser("sam")
    for _ in range(24):
        clock.now += 30 * MINUTE
        assert busy.is_signed_in
    assert not idle.is_signed_in
    clock.now += 1
    assert not busy.is_signed_in


def test_a_page_that_polls_keeps_no_session_alive(lab, clock):
    tess, statuses = lab.browser("tess"), []
    for _ in range(3):
        clock.now += 25 * MINUTE
        statuses.append(tess.get("/", headers=SCRIPT).status_code)
    assert statuses == [200, 200, 401]


def test_a_session_does_not_outlive_a_reset_or_a_spell_disabled(lab):
    tess, sam, ada = (lab.browser(name) for name in ("tess", "sam", "ada"))
    lab.people.set_password("tess", lab.password)
    lab.people.set_disabled("sam", True)
    lab.people.set_disabled("sam", False)
    assert (tess.is_signed_in, sam.is_signed_in, ada.is_signed_in) == (False, False, True)


def test_ones_own_new_password_needs_the_old_and_ends_every_session(lab):
    tess, elsewhere = lab.browser("tess"), lab.browser("tess")
    new = {"password": "a better one", "again": "a better one"}
    assert "not your present" in tess.post("/password", current="wrong", **new).text
    assert "differ" in tess.post("/password", current=lab.password, **new | {"again": "x"}).text
    assert tess.post("/password", current=lab.password, **new).status_code == 303
    assert not (tess.is_signed_in or elsewhere.is_signed_in)
    assert tess.sign_in("tess").status_code == 400
    assert tess.sign_in("tess", "a better one").status_code == 303


def test_a_change_that_met_an_ended_session_is_taken_after_signing_in_again(lab, clock, plate_files):
    tess = lab.browser("tess")
    details = f"{tess.upload(plate_files)}/details"
    clock.now += 2 * HOUR
    assert tess.type(details, {"item.serial": "SP-9"}).status_code == 401
    assert b"SP-9" not in lab.folder(details).read().files["job.toml"]
    tess.sign_in("tess")
    assert tess.type(details, {"item.serial": "SP-9"}).status_code == 200


def test_wrong_passwords_are_slowed_down(lab, clock):
    guesser, waits = lab.browser(), []
    for _ in range(10):
        while (response := guesser.sign_in("ada", "guess")).status_code == 429:
            # Even the right password is not looked at, or the wait would be no hindrance.
            assert guesser.sign_in("ada").status_code == 429
            waits.append(int(response.headers["Retry-After"]))
            clock.now += waits[-1]
    assert waits == [2, 4, 8, 16, 32, 60, 60]
    clock.now += 60
    assert guesser.sign_in("ada").status_code == 303


def test_guessing_keeps_a_colleague_out_neither_elsewhere_nor_at_their_own_browser(lab, clock):
    own, guesser = lab.browser("ada"), lab.browser()
    own.post("/sign-out")
    for number in range(60):
        guesser.sign_in("ada" if number % 2 else f"name {number}", "guess")
    assert guesser.sign_in("sam").status_code == 429
    assert own.sign_in("ada").status_code == 303
    assert lab.browser(address="127.0.0.2").sign_in("ada").status_code == 303


def test_knowing_one_password_earns_no_more_guesses_at_another(lab, clock):
    tess, statuses = lab.browser(), []
    for _ in range(4):
        assert tess.sign_in("tess").status_code == 303
        statuses.append(tess.sign_in("ada", "guess").status_code)
    assert statuses == [400, 400, 400, 429]


def test_an_admin_manages_people_on_the_page(lab):
    ada, secret = lab.browser("ada"), {"password": "for a newcomer", "again": "for a newcomer"}
    newcomer = {"name": "nia", "full_name": "<b>Nia</b> Newcomer", "role": "technician"}
    assert ada.post("/people", **newcomer, **secret).status_code == 303
    assert "already" in ada.post("/people", **newcomer, **secret).text
    assert ada.post("/people", **newcomer | {"name": "x", "role": "owner"}, **secret).status_code == 400
    ada.post("/people/change", **newcomer | {"role": "signatory"}, action="save")
    ada.post("/people/change", name="nia", action="password", password=lab.password, again=lab.password)
    nia = lab.browser("nia")
    assert nia.get("/review").status_code == 200
    ada.post("/people/change", name="nia", action="disable")
    ada.post("/people/rule", two_people="on")
    assert not nia.is_signed_in
    assert lab.people.roster().needs_two_people
    assert "Disabled nia Ada Admin" in ada.text("/people")
    assert "<b>Nia" not in ada.get("/people").text


@pytest.mark.parametrize("change", [{"action": "disable"}, {"action": "save", "role": "signatory"}])
def test_the_page_keeps_the_last_admin(lab, change):
    ada = lab.browser("ada")
    assert "no admin" in ada.post("/people/change", name="ada", full_name="Ada", **change).text
    assert [each.full_name for each in lab.people.roster().active(Role.ADMIN)] == ["Ada Admin"]


def test_the_people_page_keeps_what_was_typed_with_enable_and_shows_its_errors_in_place(lab):
    ada = lab.browser("ada")
    lab.people.set_disabled("tess", True)
    ada.post("/people/change", name="tess", action="enable", role="signatory", full_name="Tess Technician")
    tess = lab.people.roster().named("tess")
    assert (tess.role, tess.is_disabled) == ("signatory", False)
    refusal = ada.post(
        "/people/change", name="tess", action="password", password="a long one", again="another"
    )
    assert refusal.status_code == 400
    assert all(words in refusal.text for words in ("passwords differ", "Add an account"))
