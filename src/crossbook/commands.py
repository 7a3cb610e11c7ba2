"""What can be submitted to an `Exchange` or a `Client`. Each class is a scenario `action`."""

from .core.commands import Cancel, Command, Mark, MarketMaker, Order, Quote, Reduce, Replace, ShowBook, Withdraw
from .core.operations import (
    Away,
    Break,
    CorporateAction,
    Halt,
    LastSale,
    MassCancel,
    News,
    QuoteMode,
    Resume,
    Review,
    Security,
    SetShortSaleTest,
    Venue,
)
from .core.routing_operations import CancelRouted, KillSwitch, ResolveErrors, RoutingTable, VenueFault
from .core.dealer_operations import Excuse, Delivery, Answer
from .core.its_operations import SupplementalMpid, ClosingTime, Suspension, SystemFailure, ListedOptions, UnusualMarket, Commitment, InboundCommitment, ItsTrade, PreOpen, PreOpenCancel, InboundResponse, ItsOpen, AwayPreOpen, PreOpenResponse, ReportRequest, AwayReport, Complaint, Remedy
from .core.naqcess_operations import AcceptDirected, ClearingArrangement

__all__ = ['AcceptDirected', 'Answer', 'Away', 'AwayPreOpen', 'AwayReport', 'Break', 'Cancel', 'CancelRouted', 'ClearingArrangement', 'ClosingTime', 'Command', 'Commitment', 'Complaint', 'CorporateAction', 'Delivery', 'Excuse', 'Halt', 'InboundCommitment', 'InboundResponse', 'ItsOpen', 'ItsTrade', 'KillSwitch', 'LastSale', 'ListedOptions', 'Mark', 'MarketMaker', 'MassCancel', 'News', 'Order', 'PreOpen', 'PreOpenCancel', 'PreOpenResponse', 'Quote', 'QuoteMode', 'Reduce', 'Remedy', 'Replace', 'ReportRequest', 'ResolveErrors', 'Resume', 'Review', 'RoutingTable', 'Security', 'SetShortSaleTest', 'ShowBook', 'SupplementalMpid', 'Suspension', 'SystemFailure', 'UnusualMarket', 'Venue', 'VenueFault', 'Withdraw']
