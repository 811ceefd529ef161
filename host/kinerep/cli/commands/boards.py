import click

from kinerep.cli.output import json_option, print_json, print_table


@click.command()
@click.argument("folders", metavar="[FOLDER]...", nargs=-1)
@json_option
def command(folders: tuple[str, ...], as_json: bool) -> None:
    """List the boards, how far each is tested, and the attached ports.

    Each FOLDER is a board of your own to check and list too.
    """
    from kinerep.export.firmware.boards import MICROPYTHON, board_names, load_board
    from kinerep.link.ports import attached_ports

    boards = [load_board(name).describe() for name in (*board_names(), *folders)]
    boards.append(MICROPYTHON)
    ports = attached_ports()
    if as_json:
        print_json({"boards": boards, "ports": [port._asdict() for port in ports]})
        return
    headings = ("name", "core", "description", "tested")
    print_table(headings, ([board[key] for key in headings] for board in boards), left=4)
    click.echo()
    if ports:
        print_table(("port", "description"), ports, left=2)
    else:
        click.echo("No serial port is attached. `kinerep emulate` serves one.")
