"""The price levels of one side, each a queue in execution order (Rule 4757(a)(1))."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64, mypyc_attr
from sortedcontainers import SortedDict

from ..core.prefetch import prefetch
from ..core.price import CENT, DOLLAR
from .keys import NO_QUOTE, UNBOUNDED
from .order import LEVEL_BYTES, LINKS_BYTES, ORDER_BYTES, PEGGED, Order, by_stamp

#: An emptied level is kept, because its price is likely to be used again. These two bound the cost.
_GAP_LEVELS: Final = 32
_SPARE_LEVELS: Final = 512
#: A new level finds its place from one within so many ticks above it,
_NEAR_TICKS: Final = 48
#: or else by walking at most so far from the best, or else from a signpost.
_NEAR_LEVELS: Final = 48
#: A table under this size grows fourfold, since growing touches every level.
_SMALL_TABLE: Final = 256


@final
@mypyc_attr(acyclic=True)
class Level:
    """One queue: the entries displayed at this price, then the others, each part in time order."""

    def __init__(self, key: i64) -> None:
        self.key = key
        self.displayed: i64 = 0  # shares shown at this price, wherever they rank
        self.pegged: i64 = 0  # how many of those belong to pegs
        self.first: Order | None = None
        self.last_displayed: Order | None = None
        self.last: Order | None = None
        self.better: Level | None = None
        self.worse: Level | None = None
        self.chain: Level | None = None  # in its ladder's hash table

    def first_undisplayed(self) -> Order | None:
        last = self.last_displayed
        return self.first if last is None else last.behind

    def entries(self) -> list[Order]:
        entries = []
        entry = self.first
        while entry is not None:
            entries.append(entry)
            entry = entry.behind
        return entries

    def append(self, entry: Order) -> None:
        if entry.display == self.key:
            ahead = self.last_displayed
            self.last_displayed = entry
        else:
            ahead = self.last
        if ahead is None:
            behind = self.first
            self.first = entry
        else:
            behind = ahead.behind
            ahead.behind = entry
        entry.ahead = ahead
        entry.behind = behind
        if behind is None:
            self.last = entry
        else:
            behind.ahead = entry

    def remove(self, entry: Order) -> None:
        ahead, behind = entry.ahead, entry.behind
        if ahead is None:
            self.first = behind
        else:
            ahead.behind = behind
        if behind is None:
            self.last = ahead
        else:
            behind.ahead = ahead
        if self.last_displayed is entry:
            self.last_displayed = ahead
        entry.ahead = None
        entry.behind = None


class Ladder:
    def __init__(self) -> None:
        self.best: Level | None = None  # the best level that has an entry
        self.top: i64 = NO_QUOTE  # its key
        #: A change at this key or a better one sets `stirred`. Deeper ones move no quote.
        self.watched_from: i64 = UNBOUNDED
        self.stirred = False
        self._floor = Level(NO_QUOTE)  # below every other level
        #: Some of the levels, about one in each `_NEAR_LEVELS`. Most ladders never need any.
        self._signposts: SortedDict[int, Level] | None = None
        self._size: i64 = 0
        self._prune_at: i64 = _SPARE_LEVELS
        self._mask: i64 = 7
        self._slots = vec[Level | None]([None] * 8)

    def link(self, entry: Order) -> None:
        """Puts an entry last among its kind at its key."""
        level = entry.level = self._level(entry.key)
        if entry.key >= self.watched_from:
            self.stirred = True
        level.append(entry)
        if entry.display:
            self._count(level, entry, entry.qty)
        if entry.key > self.top:
            self.best = level
            self.top = entry.key

    def shrink(self, entry: Order, qty: i64) -> None:
        """Takes shares from an entry. With its last share it leaves the ladder."""
        level = entry.level
        assert level is not None, "the entry is in no queue"
        if entry.key >= self.watched_from:
            self.stirred = True
        if entry.display:
            self._count(level, entry, -qty)
        entry.qty -= qty
        if entry.qty == 0:
            level.remove(entry)
            entry.level = None
            if level.first is None and entry.key == self.top:
                self._find_best()

    def expect_level(self, key: i64) -> None:
        slot = _scatter(key) & self._mask
        prefetch(self._slots[slot], LEVEL_BYTES)

    def expect_queue(self, key: i64) -> None:
        """Asks for the end of the key's queue, or for the level that a new one will find its place from."""
        slot = _scatter(key) & self._mask
        level = self._slots[slot]
        if level is not None:
            prefetch(level.last_displayed, LINKS_BYTES)
            return
        slots, mask = self._slots, self._mask
        for above in range(slot + 1, slot + _NEAR_TICKS):
            if slots[above & mask] is not None:
                prefetch(slots[above & mask], LEVEL_BYTES)
                return

    def expect_first(self) -> None:
        level = self.best
        if level is not None:
            prefetch(level.first, ORDER_BYTES)

    def quote(self, least: i64, with_pegs: bool) -> i64:
        """The best key at which at least so many shares are displayed."""
        level = self.best
        while level is not None:
            if level.displayed - (i64(0) if with_pegs else level.pegged) >= least:
                return level.key
            level = level.worse
        return NO_QUOTE

    def levels(self, from_key: i64 = NO_QUOTE) -> list[Level]:
        """Those with entries at that key or better, best first."""
        levels = []
        level = self.best
        while level is not None and level.key >= from_key:
            if level.first is not None:
                levels.append(level)
            level = level.worse
        return levels

    def entries(self, from_key: i64 = NO_QUOTE) -> list[Order]:
        """In execution order."""
        return [entry for level in self.levels(from_key) for entry in level.entries()]

    def restore_time_priority(self, key: i64) -> None:
        """Sorts a queue, after orders have joined it with earlier timestamps."""
        level = self._level(key)
        entries = sorted(level.entries(), key=by_stamp)
        level.first = level.last = level.last_displayed = None
        for entry in entries:
            level.append(entry)

    def clear(self) -> None:
        """Breaks the links between levels, which the collector does not see, so that they can be freed."""
        for level in [self._floor, *self._all_levels()]:
            level.better = level.worse = level.chain = None

    def _count(self, ranked: Level, entry: Order, qty: i64) -> None:
        level = ranked if entry.display == ranked.key else self._level(entry.display)
        level.displayed += qty
        if entry.flags & PEGGED:
            level.pegged += qty

    def _level(self, key: i64) -> Level:
        slot = _scatter(key) & self._mask
        level = self._slots[slot]
        while level is not None:
            if level.key == key:
                return level
            level = level.chain
        return self._create(key)

    def _create(self, key: i64) -> Level:
        if self._size >= self._prune_at:
            for each in self._all_levels():
                self._drop_if_empty(each)
            self._prune_at = 2 * self._size + _SPARE_LEVELS
        level = Level(key)
        worse = _next_worse(self._level_near(key), key, _NEAR_LEVELS)
        if worse is None:
            worse = self._next_worse_by_signpost(level)
        better = worse.better
        level.worse, level.better, worse.better = worse, better, level
        if better is not None:
            better.worse = level
        self._size += 1
        if 2 * self._size <= self._mask:
            self._index(level)
        else:
            self._mask = 4 * self._mask + 3 if self._mask < _SMALL_TABLE else 2 * self._mask + 1
            self._slots = vec[Level | None]([None] * (self._mask + 1))
            for each in self._all_levels():
                self._index(each)
        return level

    def _level_near(self, key: i64) -> Level:
        slots, mask, slot = self._slots, self._mask, _scatter(key)
        if key < self.top:
            for above in range(slot + 1, slot + _NEAR_TICKS):
                level = slots[above & mask]
                if level is not None and 0 < level.key - key <= _NEAR_TICKS * CENT:
                    return level
        return self._floor if self.best is None else self.best

    def _next_worse_by_signpost(self, level: Level) -> Level:
        if self._signposts is None:
            self._signposts = SortedDict({NO_QUOTE: self._floor})
        start = self._signposts.peekitem(self._signposts.bisect_left(level.key) - 1)[1]
        while True:
            worse = _next_worse(start, level.key, _NEAR_LEVELS)
            if worse is not None:
                return worse
            for _ in range(_NEAR_LEVELS // 2):
                start = start.better or start
            self._signposts[start.key] = start

    def _index(self, level: Level) -> None:
        slot = _scatter(level.key) & self._mask
        level.chain = self._slots[slot]
        self._slots[slot] = level

    def _all_levels(self) -> list[Level]:
        levels = []
        level = self._floor.better
        while level is not None:
            levels.append(level)
            level = level.better
        return levels

    def _find_best(self) -> None:
        level = self.best
        passed: i64 = 0
        while level is not None and level.first is None:
            passed += 1
            if passed > _GAP_LEVELS:
                self._drop_if_empty(level)
            level = level.worse
        self.best = level
        self.top = i64(NO_QUOTE) if level is None else level.key

    def _drop_if_empty(self, level: Level) -> None:
        """The level keeps `worse`, for a walk that is passing through it."""
        worse = level.worse
        if level.first is not None or level.displayed or worse is None:
            return
        worse.better = level.better
        if level.better is not None:
            level.better.worse = worse
        level.better = None  # or a run of dropped levels would be freed by one deep recursion
        slot = _scatter(level.key) & self._mask
        before = self._slots[slot]
        if before is level:
            self._slots[slot] = level.chain
        while before is not None and before is not level:
            if before.chain is level:
                before.chain = level.chain
            before = before.chain
        if self._signposts is not None:
            self._signposts.pop(level.key, None)
        self._size -= 1


def _next_worse(level: Level, key: i64, most_steps: i64) -> Level | None:
    """The level just below a key that has none, if it is within so many steps of the given one."""
    while most_steps:
        most_steps -= 1
        following = level.worse if level.key > key else level.better
        if following is None or level.key < key < following.key:
            return level
        level = following
    return None


def _scatter(key: i64) -> i64:
    # A little over the number of ticks, so that neighbouring prices have neighbouring slots.
    return key if -DOLLAR < key < DOLLAR else key * 41 >> 12
