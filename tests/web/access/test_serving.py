"""`serve --host`: what it refuses to start with, and the manual's recipe, on loopback."""

import http.client
import re
import shutil
import socket
import ssl
import subprocess
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from urllib.parse import urlencode

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization

from certgen.web.guards import UPLOAD_LIMIT
from certgen.web.serving.site import Site
from tests.waiting import until

FORM = {"Content-Type": "application/x-www-form-urlencoded"}


def ask(port, keys, method="GET", path="/sign-in", body=None, **headers):
    """Over TLS, trusting the recipe's authority alone."""
    context = ssl.create_default_context(cafile=keys / "authority.pem")
    context.verify_flags |= ssl.VERIFY_X509_STRICT
    with closing(http.client.HTTPSConnection("localhost", port, context=context, timeout=60)) as connection:
        connection.request(method, path, body, FORM | headers)
        response = connection.getresponse()
        response.text = response.read().decode()
    return response


def assert_safely_served(port, keys, password):
    page = ask(port, keys)
    assert "default-src 'none'" in page.headers["Content-Security-Policy"]
    token = re.search(r'name="csrf_token" value="([^"]+)"', page.text)[1]
    form = urlencode({"csrf_token": token, "name": "tess", "password": password})
    cookie = page.headers["Set-Cookie"].partition(";")[0]
    for origin in (f"http://localhost:{port}", "https://lab.example"):
        assert ask(port, keys, "POST", body=form, Cookie=cookie, Origin=origin).status == 403
    assert ask(port, keys, Host=f"lab.example:{port}").status == 400
    answer = ask(port, keys, "POST", body=form, Cookie=cookie, Origin=f"https://localhost:{port}")
    cookies = answer.headers.get_all("Set-Cookie")
    assert (answer.status, len(cookies)) == (303, 2)
    assert all(flag in each for each in cookies for flag in ("Secure", "HttpOnly", "SameSite="))
    session = next(each for each in cookies if each.startswith("__Host-")).partition(";")[0]
    assert "Tess Technician" in ask(port, keys, path="/", Cookie=session).text
    assert ask(port, keys, path="/").status == 303
    upload = {"Cookie": session, "Content-Type": "multipart/form-data; boundary=x"}
    assert "50 MB" in ask(port, keys, "POST", "/", bytes(UPLOAD_LIMIT + 1), **upload).text


def test_the_recipe_with_the_labs_own_certificate(lab, serve, keys):
    port = int(serve().address.rpartition(":")[2])
    # A tablet that drops off the network in the middle of its handshake holds up nobody.
    with socket.create_connection(("127.0.0.1", port)) as silent:
        silent.sendall(b"\x16\x03\x01")
        assert_safely_served(port, keys, lab.password)
    with closing(http.client.HTTPConnection("127.0.0.1", port)) as plain, pytest.raises(ConnectionError):
        plain.request("GET", "/sign-in")
        plain.getresponse()


def test_plain_http_takes_chunks_keeps_its_limit_and_believes_only_the_proxys_own_header(lab, serve):
    port = free_port()
    serve("certgen serve --host 127.0.0.1", "--port", str(port))

    def forward(method, body=None, path="/sign-in", **headers):
        with closing(http.client.HTTPConnection("localhost", port, timeout=60)) as connection:
            connection.request(method, path, body, FORM | {"X-Forwarded-Proto": "https"} | headers)
            response = connection.getresponse()
            response.text = response.read().decode()
        return response

    page = forward("GET")
    token = re.search(r'name="csrf_token" value="([^"]+)"', page.text)[1]
    headers = {"Cookie": page.headers["Set-Cookie"].partition(";")[0], "X-Forwarded-For": "127.0.0.5"}

    def sign_in(name, password, **more):
        chunks = iter([urlencode({"csrf_token": token, "name": name, "password": password}).encode()])
        return forward("POST", chunks, **headers | more)

    answer = sign_in("tess", lab.password)
    assert answer.status == 303
    session = next(each for each in answer.headers.get_all("Set-Cookie") if each.startswith("__Host-"))
    upload = {"Cookie": session.partition(";")[0], "Content-Type": "multipart/form-data; boundary=x"}
    assert forward("POST", bytes(UPLOAD_LIMIT + 1), "/", **upload).status == 413
    tries = [sign_in("ada", "mistyped", X_Forwarded_For=f"127.9.9.{count}").status for count in range(4)]
    assert tries == [400] * 3 + [429]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def nginx(site, folder, port):
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    private = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    main = f"daemon off; master_process off; pid {folder}/pid; events {{}}"
    (folder / "nginx.conf").write_text(f"{main} http {{ access_log off; {private} {site} }}")
    with subprocess.Popen(["nginx", "-e", "stderr", "-c", folder / "nginx.conf"]) as process:
        try:
            until(lambda: process.poll() is not None or is_listening(port))
            yield
        finally:
            process.terminate()


@pytest.mark.skipif(not shutil.which("nginx"), reason="nginx is not installed")
def test_the_recipe_behind_nginx(lab, serve, keys, recipe, tmp_path):
    inner = free_port()
    serve("certgen serve --host 127.0.0.1", "--port", str(inner))
    outer = free_port()
    site = recipe("server {").replace("443", f"127.0.0.1:{outer}").replace(":8017", f":{inner}")
    with nginx(site.replace("/etc/certgen", str(keys)), tmp_path, outer):
        assert_safely_served(outer, keys, lab.password)


def test_only_the_named_proxy_is_believed(open_lab):
    lab = open_lab(site=Site(("localhost",), is_shared=True, proxy="127.0.0.2"))
    secure = {"X-Forwarded-Proto": "https"}
    assert lab.browser().get("/sign-in", headers=secure).status_code == 400
    proxy = lab.browser(address="127.0.0.2")
    assert proxy.get("/sign-in").status_code == 400
    assert proxy.get("/sign-in", headers=secure).status_code == 200

    def guess(forwarded):
        form = {"csrf_token": proxy.token, "name": "ada", "password": "guess"}
        return proxy.client.post("/sign-in", data=form, headers=secure | {"X-Forwarded-For": forwarded})

    assert [guess(f"127.9.9.{made_up}, 127.0.0.5").status_code for made_up in range(4)] == [400] * 3 + [429]
    assert guess("127.0.0.6").status_code == 400


@pytest.mark.parametrize(
    ("host", "is_own"),
    [
        *((own, True) for own in ("Bench.lab.example:443", "a.b.example", "[::1]:8017", "[0:0::1]")),
        *(
            (other, False)
            for other in ("lab.example", "b.example", "x.a.b.example", "[::2]", "", "*.b.example")
        ),
    ],
)
def test_a_site_answers_at_its_certificates_names(host, is_own):
    assert Site(("bench.lab.example", "*.b.example", "::1")).answers_at(host) == is_own


@pytest.fixture
def faulty_keys(keys, tmp_path, monkeypatch):
    shutil.copytree(keys, tmp_path / "keys")
    monkeypatch.chdir(tmp_path / "keys")
    key, pem = (
        serialization.load_pem_private_key((keys / "bench.key").read_bytes(), None),
        serialization.Encoding.PEM,
    )
    name, years = x509.Name.from_rfc4514_string("CN=localhost"), (2020, 2021)
    validity = (datetime(year, 1, 1, tzinfo=UTC) for year in years)
    expired = x509.CertificateBuilder(name, name, key.public_key(), 1, *validity).sign(key, hashes.SHA256())
    (tmp_path / "keys" / "expired.pem").write_bytes(expired.public_bytes(pem))
    locked = key.private_bytes(
        pem, serialization.PrivateFormat.PKCS8, serialization.BestAvailableEncryption(b"x")
    )
    (tmp_path / "keys" / "locked.key").write_bytes(locked)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "over TLS"),
        ("--tls-key bench.key", "over TLS"),
        ("--tls-certificate bench.pem", "needs --tls-key"),
        ("--tls-certificate bench.pem --tls-key bench.key", "once the archive has accounts"),
        ("--proxy 127.0.0.1 --name localhost", "once the archive has accounts"),
        ("--tls-certificate bench.pem --tls-key authority.key", "not the key of"),
        ("--tls-certificate bench.pem --tls-key locked.key", "locked with a password"),
        ("--tls-certificate bench.key --tls-key bench.pem", "no certificate"),
        ("--tls-certificate nothing.pem --tls-key bench.key", "cannot be read"),
        ("--tls-certificate expired.pem --tls-key bench.key", "to 2021-01-01"),
        ("--tls-certificate authority.pem --tls-key authority.key", "no subject alternative name"),
        ("--tls-certificate bench.pem --tls-key bench.key --name other", "not for other"),
        ("--proxy 127.0.0.1", "needs --name"),
        ("--proxy localhost --name localhost", "no IP address"),
        ("--proxy 127.0.0.1 --name https://localhost/", "without https://"),
    ],
)
def test_others_are_not_served_without_accounts_and_sound_tls(run, faulty_keys, options, cause):
    refused = run("serve", "--host", "127.0.0.1", "--port", "0", *options.split())
    assert refused.status == 2
    assert cause in refused.err


def test_a_busy_port_is_noticed(run):
    with socket.create_server(("127.0.0.1", 0)) as other:
        refused = run("serve", "--no-browser", "--port", other.getsockname()[1])
    assert refused.status == 2
    assert "cannot be used" in refused.err


def test_serial_ports_reach_the_workbench(run, monkeypatch):
    served = []
    monkeypatch.setattr("certgen.web.serving.server.run", lambda app, *_: served.append(app))
    run("serve", "--no-browser", "--port", "0", "--serial-port", "COM3", "--serial-port", "COM4")
    assert served[0].config["SERIAL_PORTS"] == ("COM3", "COM4")
