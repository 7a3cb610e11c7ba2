"""The commands that open a log: the settings, the time and the listed symbols."""

from decimal import Decimal
from pathlib import Path

from msgspec import structs

from ..core.action_checks import checked, refusal_of
from ..core.command_writer import CommandWriter
from ..core.directory import Directory
from ..core.errors import InputError
from ..core.operations import Configure, Listing, Security
from ..core.settings.model import Settings
from ..router.options import plans

#: Listed by a live venue whose settings name no symbols. They have no previous close until they have traded.
WELL_KNOWN: dict[Listing, str] = {
    "NASDAQ": "AAPL ADBE AMAT AMD AMGN AMZN AVGO CMCSA COST CSCO GILD GOOG GOOGL INTC META MSFT MU NFLX NVDA PEP PYPL "
    "QCOM QQQ SBUX TSLA TXN",
    "NYSE": "BA BAC CVX DIS F GE IBM JNJ JPM KO PFE PG V XOM",
    "ARCA": "DIA GLD IWM SPY",
}
TEST_SYMBOL = Security(symbol="ZVZZT", prev_close=Decimal("10.00"), test_issue=True)


def open_log(writer: CommandWriter, directory: Directory, settings: Settings, time: int, defaults: bool) -> None:
    """On a log that was recovered, it restates the settings and lists only the symbols that are new."""
    listed = securities(settings, defaults)
    if not writer.seq:
        writer.time = time
    writer.action(0, 0, configuration(settings))
    writer.clock(time)
    for security in listed:
        if not directory.locate(security.symbol):
            writer.action(directory.add(security.symbol), 0, security)


def configuration(settings: Settings) -> Configure:
    routing = settings.routing
    return Configure(market=settings.market, rules=settings.rules, venues=routing.protection, plans=plans(routing))


def securities(settings: Settings, defaults: bool) -> list[Security]:
    """A symbol in the settings themselves overrides the same one in a symbol file."""
    found: list[Security] = []
    if settings.symbol_files:
        from ..feeds.symbol_files import read_symbol_file

        found += [security for name in settings.symbol_files for security in read_symbol_file(Path(name))]
    found += [_from_settings(Security(**structs.asdict(symbol))) for symbol in settings.symbols]
    if defaults and not found:
        found = [
            Security(symbol=name, listing=listing) for listing, names in WELL_KNOWN.items() for name in names.split()
        ]
        found = sorted([*found, TEST_SYMBOL], key=lambda security: security.symbol)
    return list({security.symbol: security for security in found}.values())


def _from_settings(security: Security) -> Security:
    tidy = checked(security)
    assert isinstance(tidy, Security)
    refusal, field = refusal_of(tidy)
    if refusal:
        raise InputError(f"symbols: {tidy.symbol} has a {field} that is out of range")
    return tidy
