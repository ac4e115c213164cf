"""An office and three laptops do things in a seeded order, while packages are delayed, repeated and lost."""

import random

import pytest

from tests.on_the_road import survey

PLACE = "calibration.location"
STEPS = {"issue": 4, "withdraw": 1, "change": 2, "send": 3, "answer": 2, "receive": 6}


@pytest.mark.parametrize("seed", range(2))
def test_the_office_ends_with_each_certificate_once_and_every_chain_verifies(office, seed):
    chance = random.Random(f"{seed} {office.location.startswith('postgresql')}")
    laptops = [office.enrol(name) for name in "ABC"]
    jobs = {each: each.start(survey(f"J-{each.name}")) for each in laptops}
    pdfs, issuers, withdrawn, places, post = {}, {}, set(), {}, []
    for step, action in enumerate(chance.choices(list(STEPS), list(STEPS.values()), k=45)):
        laptop = chance.choice(laptops)
        if action == "issue":
            site = chance.choice([office, *laptops])
            number = site.issue(
                f"P-{chance.randrange(4)}", chance.choice(["Acme", "Beta"]), days_ago=60 - step
            )
            assert number not in pdfs
            pdfs[number], issuers[number] = site.pdf(number), site
        elif action == "withdraw" and pdfs:
            number = chance.choice(sorted(pdfs))
            if (
                not chance.choice([office, issuers[number]])
                .attempt("withdraw", number, "--reason", "A slip")
                .status
            ):
                withdrawn.add(number)
        elif action == "change":
            places[laptop] = f"Hall {step}"
            laptop.change(jobs[laptop], PLACE, places[laptop])
        elif action == "send":
            post.append((office, laptop.send()))
        elif action == "answer":
            known = [each["name"] for each in office.ask("register", "list", "customers")]
            customer = ["--customer", chance.choice(known)] if known else []
            post.append((laptop, office.send(laptop.name, *customer)))
        elif post:
            site, package = chance.choice(post[-5:])
            site.receive(package)

    for laptop in laptops:
        laptop.report()
        laptop.fetch()
        waiting = laptop.ask("field", "status")
        assert not (waiting["certificates"] or waiting["ended"] or waiting["jobs"])
        assert laptop.standing() == {
            number: status for number, status in office.standing().items() if issuers[number] is laptop
        }
    listed = office.ask("list")
    assert sorted((each["number"], office.pdf(each["number"])) for each in listed) == sorted(pdfs.items())
    assert {each["number"] for each in listed if each["status"] == "withdrawn"} == withdrawn
    assert {laptop: office.value(jobs[laptop], PLACE) for laptop in places} == places
    assert office.conflicts() == []
    for site in (office, *laptops):
        items = [(each["customer"], each["serial"]) for each in site.ask("register", "list", "items")]
        assert len(items) == len(set(items))
        assert site.verifies()
