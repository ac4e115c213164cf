"""The command that checks an instrument's set-up."""

import dataclasses
from pathlib import Path
from typing import Annotated

import typer

from certgen.cli.terminal import print_json, print_table, say, tell

app = typer.Typer()


@app.command()
def probe(
    model: Annotated[
        str | None, typer.Argument(help="elcomat, nivel, another model, or a .toml file that describes one.")
    ] = None,
    port: Annotated[str | None, typer.Argument(help="As in COM3. Without it, the ports are listed.")] = None,
    axis: Annotated[str, typer.Option(help="x or y.")] = "x",
    baud: Annotated[int | None, typer.Option(min=50, max=4_000_000, help="If not the model's usual.")] = None,
    raw: Annotated[bool, typer.Option("--raw", help="Show the bytes that were sent and received.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Take one reading from an instrument on a serial port."""
    from certgen.instruments import catalogue, probing
    from certgen.instruments.drivers.driver import Driver
    from certgen.instruments.port import Traffic
    from certgen.job.files import Disk

    driver: Driver | None
    if model and model.casefold().endswith(catalogue.SUFFIX):
        driver = catalogue.described(Disk(Path(model).parent).read(Path(model).name))
    else:
        driver = catalogue.find_driver(model) if model else None
    if driver is None or port is None:
        _list_ports(as_json)
        return
    line, traffic = dataclasses.replace(driver.model.line, baud=baud or driver.model.line.baud), Traffic()
    if driver.model.only_button:
        tell(f"Press the instrument's data button within {probing.BUTTON_SECONDS} seconds.")
    try:
        sample = probing.probe(driver, port, line, axis.casefold(), traffic)
    finally:
        for row in traffic.lines() if raw else ():
            tell(row)
    value = sample.values[axis.casefold()]
    if as_json:
        print_json(
            {"value": float(value), "unit": sample.unit, "axis": axis.casefold(), "serial": sample.serial}
        )
    else:
        serial = f", serial {sample.serial}" if sample.serial else ""
        say(f"{value:f} {sample.unit or '(it does not say its unit)'} from {driver.model.title}{serial}")


def _list_ports(as_json: bool) -> None:
    from certgen.instruments.catalogue import drivers
    from certgen.instruments.port import system_ports

    ports = system_ports()
    if as_json:
        print_json([{"port": name, "description": description} for name, description in ports.items()])
        return
    if ports:
        print_table(ports.items(), ("Port", "Description"))
    else:
        say("The system lists no serial ports. Plug the instrument in, and install its cable's driver.")
    say(f"The models are {', '.join(drivers())}.")
