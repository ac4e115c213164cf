"""The bar at the top of every page."""

from certgen.archive.store.database import open_archive
from certgen.lab.accounts.people import People
from certgen.lab.accounts.roles import Role


def test_an_upright_tablet_keeps_the_bar_on_one_line_for_the_role_with_most_pages(server, open_page):
    with open_archive(server.archive) as archive:
        People(archive).add("ada", Role.ADMIN, "granite and steel", full_name="Ada Administrator-Longname")
    hands = open_page("tablet")
    hands.page.goto("/lab")
    hands.fill({"Name": "ada", "Password": "granite and steel"})
    hands.follow("Sign in")
    hands.look("bar")
    first = hands.page.get_by_role("link", name="Jobs", exact=True).bounding_box()
    last = hands.page.get_by_role("button", name="Sign out").bounding_box()
    assert last["y"] < first["y"] + first["height"] / 2
