import click

from kinerep.cli.output import json_option, print_json, print_table

_SCAN_S = 5.0


@click.command()
@click.argument("folders", metavar="[FOLDER]...", nargs=-1)
@click.option("--scan", is_flag=True, help="Also listen for boards with Bluetooth, for 5 s.")
@json_option
def command(folders: tuple[str, ...], scan: bool, as_json: bool) -> None:
    """List the boards, how far each is tested, and the attached ports.

    Each FOLDER is a board of your own to check and list too.
    """
    from kinerep.export.firmware.boards import MICROPYTHON, WASM, board_names, load_board
    from kinerep.link.ports import Port, attached_ports

    boards = [load_board(name).describe() for name in (*board_names(), *folders)]
    boards += [MICROPYTHON, WASM]
    ports = attached_ports()
    if scan:
        from kinerep.link.bluetooth import nearby

        for port, signal_dbm, paired in nearby(_SCAN_S):
            ports.append(Port(port, f"{signal_dbm} dBm, {'paired' if paired else 'not paired'}"))
    if as_json:
        print_json({"boards": boards, "ports": [port._asdict() for port in ports]})
        return
    headings = ("name", "core", "description", "tested")
    print_table(headings, ([board[key] for key in headings] for board in boards), left=4)
    click.echo()
    if ports:
        print_table(("port", "description"), ports, left=2)
    else:
        radio = ", and no board is on the air" if scan else ""
        click.echo(f"No serial port is attached{radio}. `kinerep emulate` serves one.")
