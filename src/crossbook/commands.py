"""What can be submitted to an `Exchange` or a `Client`. Each class is a scenario `action`."""

from .core.commands import Cancel, Command, Mark, MarketMaker, Order, Quote, Reduce, Replace, ShowBook, Withdraw
from .core.operations import Away, Break, CorporateAction, Halt, LastSale, MassCancel, News, QuoteMode, Resume, Review, Security, SetShortSaleTest, Venue
from .core.routing_operations import CancelRouted, KillSwitch, ResolveErrors, RoutingTable, VenueFault

__all__ = ['Away', 'Break', 'Cancel', 'CancelRouted', 'Command', 'CorporateAction', 'Halt', 'KillSwitch', 'LastSale', 'Mark', 'MarketMaker', 'MassCancel', 'News', 'Order', 'Quote', 'QuoteMode', 'Reduce', 'Replace', 'ResolveErrors', 'Resume', 'Review', 'RoutingTable', 'Security', 'SetShortSaleTest', 'ShowBook', 'Venue', 'VenueFault', 'Withdraw']
