// Polls view.json and redraws. What the venue sends only ever becomes a text node.

const POLL_MS = 400;
const PHASES = { pre_market: "Pre-market", market: "Market hours", post_market: "Post-market", closed: "Closed" };
const STATES = { trading: "", halted: "Halted", quoting: "Display only", paused: "Paused" };
const CROSSES = { open: "Opening", close: "Closing", halt: "Halt", ipo: "IPO" };
const CONDITIONS = { regular: "@", extended_hours: ".T", away: "away" };

const byId = (id) => document.getElementById(id);
const count = (number) => (number ? number.toLocaleString("en-US") : "");
const timeOfDay = (time) => time.slice(11, 19);
const duration = (us) => (us < 1000 ? `${Math.round(us)} µs` : `${(us / 1000).toFixed(1)} ms`);
const addressOf = (symbol) => `#${new URLSearchParams({ symbol })}`;
const chosenSymbol = () => new URLSearchParams(location.hash.slice(1)).get("symbol");
let shownSymbol = "";

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.map((child) => child ?? ""));
  return node;
}

const cell = (content, className) => element("td", className, content);
const row = (cells, className) =>
  element("tr", className, ...cells.map((each) => (each instanceof HTMLTableCellElement ? each : cell(each))));
const link = (symbol) => Object.assign(element("a", "", symbol), { href: addressOf(symbol) });

function say(id, text, className) {
  byId(id).textContent = text;
  if (className !== undefined) byId(id).className = className;
}

// Cells that are as they were stay in place, so that a link keeps its focus and a click on it is not lost.
function fill(id, headings, rows, nothing) {
  const head = headings.length ? [element("tr", "", ...headings.map((each) => element("th", "", each)))] : [];
  const wanted = rows.length ? [...head, ...rows] : [row([nothing], "faint")];
  const table = byId(id);
  while (table.children.length > wanted.length) table.lastChild.remove();
  wanted.forEach((fresh, at) => {
    const old = table.children[at];
    if (!old) return table.append(fresh);
    if (old.children.length !== fresh.children.length) return old.replaceWith(fresh);
    old.className = fresh.className;
    [...fresh.children].forEach((each, column) => {
      if (!each.isEqualNode(old.children[column])) old.children[column].replaceWith(each);
    });
  });
}

function shape(tag, attributes, text = "") {
  const node = document.createElementNS(byId("chart").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return node;
}

function change({ last, prev_close }) {
  if (!last || !prev_close) return ["", ""];
  const percent = (100 * (last - prev_close)) / prev_close;
  if (Math.abs(percent) < 0.005) return ["0.00%", "faint"];
  return [`${percent < 0 ? "−" : "+"}${Math.abs(percent).toFixed(2)}%`, percent < 0 ? "ask" : "bid"];
}

function drawHeadline({ time, phase, selected }) {
  document.title = `${selected.symbol} ${selected.last ?? ""} · Crossbook`;
  say("clock", `${time.slice(0, 10)} ${timeOfDay(time)} ET`);
  say("phase", PHASES[phase]);
  say("symbol", selected.symbol);
  say("last", selected.last ?? "");
  say("change", ...change(selected));
  say("volume", selected.volume ? `${count(selected.volume)} shares` : "");
  say("state", STATES[selected.state]);
  say("short-sale", selected.short_sale_test ? "Short sale test" : "");
}

// Points are evenly spaced, so a stretch with no trade takes no room.
function drawChart({ chart }) {
  const svg = byId("chart");
  const [width, height] = [svg.clientWidth - 58, svg.clientHeight - 18];
  if (!chart.length) return svg.replaceChildren(shape("text", { x: 0, y: 24 }, "No sale today."));
  const prices = chart.map((point) => point[1]);
  const [least, most] = [Math.min(...prices), Math.max(...prices)];
  const margin = Math.max((most - least) / 20, most < 1 ? 0.0002 : 0.02);
  const [low, high] = [least - margin, most + margin];
  const step = width / Math.max(chart.length, 30);
  const x = (at) => (at + 0.5) * step;
  const y = (price) => 10 + ((height - 52) * (high - price)) / (high - low);
  const sizes = chart.map((point, at) => Math.max(point[2] - (chart[at - 1]?.[2] ?? 0), 0));
  const largest = Math.max(...sizes, 1);
  const grid = [0, 1, 2, 3, 4].map((line) => low + ((high - low) * line) / 4).flatMap((price) => [
    shape("line", { class: "grid", x1: 0, x2: width, y1: y(price), y2: y(price) }),
    shape("text", { x: width + 8, y: y(price) + 4 }, price.toFixed(most < 1 ? 4 : 2)),
  ]);
  const bars = sizes.map((size, at) => {
    const tall = 1 + 33 * Math.sqrt(size / largest);
    const box = { x: x(at) - 0.35 * step, width: 0.7 * step, y: height - tall, height: tall };
    return shape("rect", { class: "solid faint", opacity: 0.4, ...box });
  });
  const labels = chart.flatMap(([time], at) =>
    at % Math.ceil(110 / step) || x(at) > width - 20 ? [] : shape("text", { x: at * step, y: height + 15 }, time),
  );
  const points = prices.map((price, at) => `${x(at)},${y(price)}`).join(" ");
  const dot = shape("circle", { class: "solid accent", r: 3, cx: x(chart.length - 1), cy: y(prices.at(-1)) });
  svg.replaceChildren(...grid, ...bars, ...labels, shape("polyline", { class: "trace accent", points }), dot);
}

function drawDepth({ depth: { bids, asks } }) {
  const largest = Math.max(...[...bids, ...asks].map((level) => level.qty));
  const size = (level) => {
    const bar = cell(count(level?.qty));
    bar.style.setProperty("--share", `${level ? Math.round((100 * level.qty) / largest) : 0}%`);
    return bar;
  };
  const rows = Array.from({ length: Math.max(bids.length, asks.length) }, (_, at) =>
    row([size(bids[at]), cell(bids[at]?.price, "bid"), cell(asks[at]?.price, "ask"), size(asks[at])]),
  );
  fill("depth", ["Shares", "Bid", "Ask", "Shares"], rows, "No orders are displayed.");
}

function drawTape({ tape }) {
  let tick = "";
  const rows = tape.map((sale, at) => {
    const move = at ? sale.price - tape[at - 1].price : 0;
    tick = move ? (move > 0 ? "bid" : "ask") : tick;
    const condition = cell(CONDITIONS[sale.condition] ?? CROSSES[sale.condition], "faint");
    return row([timeOfDay(sale.time), cell(sale.price, tick), count(sale.qty), condition], sale.broken && "broken");
  });
  fill("tape", ["Time", "Price", "Shares", "Condition"], rows.reverse(), "No sale today.");
}

function drawQuotes({ quote: { nbbo, quotes } }) {
  const line = (quote, className) => {
    const price = (side) => cell(quote[side], quote[side] === nbbo[side] && quote.protected ? side : "");
    return row([quote.venue, count(quote.bid_qty), price("bid"), price("ask"), count(quote.ask_qty)], className);
  };
  const markets = quotes.map((quote) => line(quote, quote.protected ? "" : "faint"));
  const national = line({ ...nbbo, venue: "NBBO", protected: true }, "best");
  fill("quotes", ["Market", "Shares", "Bid", "Ask", "Shares"], [national, ...markets]);
}

function drawAuction({ imbalance: next, crosses }) {
  say("imbalance-title", next ? `${CROSSES[next.kind]} cross imbalance` : "Imbalance");
  const facts = next && [
    ["Imbalance", cell(next.side ? `${count(next.imbalance)} to ${next.side}` : "none", next.side && "warn")],
    ["Paired shares", count(next.paired) || "0"],
    ["Reference price", next.reference_price],
    ["Near price", next.near],
    ["Far price", next.far],
  ];
  fill("imbalance", [], (facts ?? []).map((fact) => row(fact)), "No cross is under way.");
  const rows = crosses.map((cross) => row([CROSSES[cross.kind], timeOfDay(cross.time), cross.price, count(cross.qty)]));
  fill("crosses", ["Cross", "Time", "Price", "Shares"], rows, "None yet.");
}

function drawSymbols({ symbols, halts, selected }) {
  const rows = symbols.map((each) => {
    const news = each.state === "trading" ? cell(...change(each)) : cell("halted", "warn");
    return row([link(each.symbol), each.last, news], each.symbol === selected.symbol && "chosen");
  });
  fill("symbols", ["Symbol", "Last", "Change"], rows);
  const stopped = halts.map((halt) => row([link(halt.symbol), cell(STATES[halt.state], "warn"), timeOfDay(halt.time)]));
  fill("halts", [], stopped, "No symbol is halted.");
}

function drawSpark(id, values, className) {
  const svg = byId(id);
  const [width, height, most] = [svg.clientWidth, svg.clientHeight, Math.max(...values, 1)];
  const step = width / Math.max(values.length - 1, 1);
  const points = values.map((value, at) => `${at * step},${height - 2 - ((height - 6) * value) / most}`).join(" ");
  svg.replaceChildren(
    shape("polygon", { class: `solid ${className}`, opacity: 0.12, points: `0,${height} ${points} ${width},${height}` }),
    shape("polyline", { class: `trace ${className}`, points }),
  );
}

function drawPulse({ pulses }) {
  const now = pulses.at(-1) ?? {};
  say("messages", count(now.messages) || "0");
  say("trades", `and ${count(now.trades) || 0} trades`);
  say("median", now.p50 ? duration(now.p50) : "idle");
  say("tail", now.p99 ? `median; p99 ${duration(now.p99)}` : "");
  drawSpark("throughput", pulses.map((pulse) => pulse.messages), "accent");
  drawSpark("latency", pulses.map((pulse) => pulse.p50 ?? 0), "other");
}

async function fetchView() {
  const query = new URLSearchParams({ symbol: chosenSymbol() ?? shownSymbol });
  const response = await fetch(`view.json?${query}`, { signal: AbortSignal.timeout(5000) });
  return response.ok ? response.json() : response.text();
}

async function refresh() {
  const view = await fetchView().catch(() => "The venue is not answering.");
  const isTrouble = typeof view === "string";
  say("notice", isTrouble ? view : "");
  document.querySelector("main").classList.toggle("stale", isTrouble);
  if (isTrouble) return;
  if (view.selected.volume) shownSymbol = view.selected.symbol;
  for (const draw of [drawHeadline, drawChart, drawDepth, drawTape, drawQuotes, drawAuction, drawSymbols, drawPulse]) {
    draw(view);
  }
}

byId("find").addEventListener("change", ({ target }) => {
  location.hash = addressOf(target.value.trim().toUpperCase());
  target.value = "";
});
addEventListener("hashchange", refresh);
await refresh();
for (;;) {
  await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  if (!document.hidden) await refresh();
}
