"""Every route, by every method, for every role. A new route fails here until it has a permission."""

import pytest

from certgen.web.access.permissions import LEAST_ROLE

# Written from the roles' description, not from the table. All other routes are for everyone who is signed in.
FOR_SIGNATORIES = {
    "GET /review",
    "POST /jobs/<job>/approve",
    "POST /jobs/<job>/return",
    "POST /jobs/<job>/certificate",
    "POST /jobs/<job>/visit/issue",
    "POST /amend",
    "POST /field/settle",
    "POST /archive/reinstate",
    "POST /archive/withdraw",
}
FOR_ADMINS = ("/people", "/lab", "/field/laptops")
PUBLIC_FILES = {"icon.svg", "workbench.css", "access.css"}


def requests_of(app):
    for rule in sorted(app.url_map.iter_rules(), key=lambda rule: rule.rule == "/sign-out"):
        url = rule.build(dict.fromkeys(rule.arguments, "1"))[1]
        for method in sorted(rule.methods):
            yield rule, method, url


def test_every_route_has_a_permission_and_every_permission_a_route(lab):
    assert {rule.endpoint for rule in lab.app.url_map.iter_rules()} == set(LEAST_ROLE)


@pytest.mark.parametrize("name", ["tess", "sam", "ada"])
def test_each_role_reaches_its_routes_and_no_others(lab, name):
    browser, reached, expected = lab.browser(name), set(), set()
    for endpoint in lab.app.view_functions:
        lab.app.view_functions[endpoint] = lambda **_: ("reached", 299)
    for rule, method, url in requests_of(lab.app):
        if method in ("HEAD", "OPTIONS"):
            continue
        request = f"{method} {rule.rule}"
        status = browser.client.open(url, method=method, headers={"X-CSRFToken": browser.token}).status_code
        assert status in (299, 403), request
        reached |= {request} if status == 299 else set()
        allowed = {"ada"} if rule.rule.startswith(FOR_ADMINS) else {"ada", "sam", "tess"}
        allowed -= {"tess"} if request in FOR_SIGNATORIES else set()
        expected |= {request} if name in allowed else set()
    assert reached == expected
    assert name == "tess" or reached >= FOR_SIGNATORIES


def test_nothing_is_shown_before_sign_in(lab, plate_files):
    job = lab.browser("tess").upload(plate_files).rpartition("/")[2]
    stranger = lab.browser()
    stranger.get("/sign-in")
    walked = [(method, url.replace("/jobs/1", f"/jobs/{job}")) for _, method, url in requests_of(lab.app)]
    files = [path for path in lab.static_files() if path not in PUBLIC_FILES]
    others = [("GET", url) for url in ("/nowhere", "/static/../base.html", "/static/x/../workbench.css")]
    for method, url in (*walked, *others, *(("GET", f"/static/{path}") for path in files)):
        if url != "/sign-in":
            response = stranger.client.open(url, method=method, headers={"X-CSRFToken": stranger.token})
            assert response.status_code == (401 if method == "PATCH" else 303), (method, url)
            assert method == "PATCH" or response.location.startswith("/sign-in")
    assert "saver.js" in files
    page = stranger.get("/sign-in").text
    assert all(f"/static/{name}" in page and stranger.get(f"/static/{name}").data for name in PUBLIC_FILES)
    assert page.count("/static/") == len(PUBLIC_FILES) + 1  # The icon stands twice.
    assert "Archive" not in page


def test_a_route_without_a_permission_is_refused_even_to_an_admin(lab):
    lab.app.add_url_rule("/forgotten", "forgotten", lambda: "secret")
    assert lab.browser("ada").get("/forgotten").status_code == 403


def test_every_change_needs_the_pages_token(lab):
    browser = lab.browser("ada")
    for endpoint in lab.app.view_functions:
        lab.app.view_functions[endpoint] = lambda **_: ("reached", 299)
    other = lab.browser()
    for _, method, url in requests_of(lab.app):
        if method not in ("GET", "HEAD", "OPTIONS"):
            for headers in ({}, {"X-CSRFToken": other.token or "made up"}):
                assert browser.client.open(url, method=method, headers=headers).status_code in (400, 401), url


def test_every_form_that_posts_carries_the_token(lab):
    environment = lab.app.jinja_env
    for name in environment.list_templates(["html"]):
        source = environment.preprocess(environment.loader.get_source(environment, name)[0])
        assert source.lower().count('method="post"') == source.count("token_field()"), name


def test_a_new_role_acts_at_once(lab, run):
    tess = lab.browser("tess")
    assert "Review" not in tess.text("/")
    assert run("user", "role", "tess", "signatory", "--archive", lab.archive.name).status == 0
    assert "No job is waiting" in tess.text("/review")


def test_without_accounts_there_is_no_trace_of_them(technician, plate_files):
    job = technician.start("/", plate_files)
    for url in ("/", "/lab", f"{job}/certificate"):
        response = technician.client.get(url)
        assert "Set-Cookie" not in response.headers
        assert not any(word in response.text for word in ("csrf", "Sign out", "People", "Review"))
    for url in ("/sign-in", "/people", "/review", "/password"):
        assert technician.client.get(url).status_code == 404


def test_the_first_account_closes_a_running_workbench(technician, run, monkeypatch):
    assert technician.client.get("/").status_code == 200
    monkeypatch.setenv("CERTGEN_USER_PASSWORD", "granite and steel")
    assert run("user", "add", "ada", "--role", "admin", "--archive", technician.archive.name).status == 0
    assert technician.client.get("/").location == "/sign-in"


def test_accounts_that_cannot_be_read_let_nobody_in(lab):
    ada = lab.browser("ada")
    with lab.archive.engine.connect() as connection:
        connection.exec_driver_sql("ALTER TABLE events RENAME TO gone")
    for browser in (ada, lab.browser()):
        response = browser.get("/")
        assert response.status_code == 503
        assert lab.archive.name not in response.text
