"""The options that commands share, on the command line and in Python."""

import inspect

import attrs
import click
import pytest

import methodlang
from methodlang.commands.main import main
from methodlang.commands.options import Options
from tests.helpers import cli, flat

CONTEXT = click.Context(main)
COMMANDS = {name: main.get_command(CONTEXT, name) for name in main.list_commands(CONTEXT)}
SINGLE = [
    (name, option.opts[0])
    for name, command in COMMANDS.items()
    for option in command.params
    if isinstance(option, click.Option) and not (option.multiple or option.is_flag)
]


@pytest.mark.parametrize(("name", "flag"), SINGLE)
def test_an_option_that_takes_one_value_is_refused_twice(name, flag):
    result = cli(name, flag, "1", "x", f"{flag}=2")
    assert result.exit_code == 2
    assert f"{flag} is given more than once" in flat(result.stderr)


@pytest.mark.parametrize(
    "call",
    [
        "inputs ercot-2025 --service rrs --service reg_up",
        "run ercot-2025 --service rrs --allow-gaps --allow-gaps --month 1",
    ],
)
def test_lists_and_switches_can_be_repeated(call):
    assert cli(*call.split()).exit_code == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("run ercot-2025 --year 2025 --service --year", "There is no service `--year`"),
        ("run ercot-2025 --allow-gaps --year 1 --year 2", "--year is given more than once"),
        ("check --format json -- --format --format", '"problems":'),
        ("run ercot-2025 --year", "requires an argument"),
        ("run ercot-2025 --yaer 2025", "No such option"),
    ],
)
def test_a_repeat_is_told_from_a_value_and_from_other_faults(call, message):
    assert message in flat(cli(*call.split()).output)


@pytest.mark.parametrize("name", COMMANDS)
def test_h_is_help(name):
    assert cli(name, "-h").stdout == cli(name, "--help").stdout != ""


@pytest.mark.parametrize(
    "name", ["run", "diff", "explain", "backtest", "sweep", "compare", "inputs", "import_data"]
)
def test_a_function_takes_the_shared_options_of_its_command_with_the_same_defaults(name):
    fields = attrs.fields_dict(Options)
    parameters = inspect.signature(getattr(methodlang, name)).parameters
    flags = {parameter.name for parameter in COMMANDS[name.removesuffix("_data")].params}
    assert parameters.keys() & fields.keys() == flags & fields.keys()
    assert Options.from_python({key: p.default for key, p in parameters.items()}) == Options()
