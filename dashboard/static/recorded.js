// In a handout this takes the place of server.js, and answers from the pictures that are in the file.
// They are written by server/handouts/recording.py.

/** @import {Focus, PlotCard, Reply, Request, Series, Server, Value, Values} from "./messages" */
/** @import {Drawing} from "./pinning.js" */
import {$, site} from "./dom.js"
import {changesOf, withPin} from "./pinning.js"

/**
 * @typedef {{page: string, view: string, values: Values, pin: Values | null, focus: Focus[]}} Place
 * @typedef {object} Recorded
 * @property {Reply} reply all but its figures
 * @property {Record<number, Drawing>[]} looks light, light for a projector, dark, and dark for a projector
 * @property {Record<number, Series[]>} series by the position of the card
 * @property {Record<number, string>} tables likewise, as CSV
 * @property {string} equations
 * @property {Record<string, string>} described each setting in words
 */

/** @type {Record<string, Value[]>} For each setting that can be moved, the values that were recorded. */
const stops = JSON.parse($("stops").textContent ?? "")
const entries = [...document.querySelectorAll("script[data-place]")].map((node) => ({
  node,
  place: /** @type {Place} */ (JSON.parse(node.getAttribute("data-place") ?? "")),
}))
const byKey = new Map(entries.map((entry) => [keyOf(entry.place), entry]))

/** The same for equal places, whatever the order of their names, and for 2 as for "2". */
function keyOf(/** @type {Place} */ place) {
  return JSON.stringify(place, (_, x) => {
    if (x === null || Array.isArray(x)) return x
    return typeof x === "object" ? Object.fromEntries(Object.entries(x).sort()) : String(x)
  })
}

/** @type {(values: Values) => Values} The recorded values that are nearest to these. */
function nearest(values) {
  if (site.tour) return values
  const pairs = Object.entries(stops).map(([name, options]) => {
    const [first, wanted] = [entries[0].place.values[name], values[name]]
    const gap = (/** @type {Value} */ x) => Math.abs(Number(x) - Number(wanted))
    if (typeof first === "number") return [name, options.reduce((a, b) => (gap(b) < gap(a) ? b : a), first)]
    return [name, options.find((x) => String(x) === String(wanted)) ?? first]
  })
  return Object.fromEntries(pairs)
}

/** @type {(request: Request, values: Values, pin?: Values | null) => typeof entries[0] | undefined} */
function find({page, view, focus}, values, pin = null) {
  const place = site.tour ? {page, view} : entries[0].place
  const at = (/** @type {Focus[]} */ cards) =>
    byKey.get(keyOf({...place, values: nearest(values), pin, focus: cards}))
  return at(focus) ?? at([])
}

/** @type {(request: Request) => typeof entries[0]} Where Reset, a tab or a page's name leads in a tour. */
function firstOf({page, view}) {
  const plain = entries.filter(({place}) => !place.pin && !place.focus.length)
  const ofPage = plain.filter(({place}) => place.page === page)
  return ofPage.find(({place}) => place.view === view) ?? ofPage[0] ?? plain[0]
}

const bytes = (/** @type {string} */ base64) => Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))

/** @type {(entry: typeof entries[0]) => Promise<Recorded>} */
async function unpack({node}) {
  const stream = new Blob([bytes(node.textContent ?? "")])
    .stream()
    .pipeThrough(new DecompressionStream("gzip"))
  const [head, body] = (await new Response(stream).text()).split("\n")
  const arrays = JSON.parse(head).map((/** @type {string} */ text) => [
    ...new Float64Array(bytes(text).buffer),
  ])
  return JSON.parse(body, (_, x) => (x?.float64 === undefined ? x : arrays[x.float64]))
}

/** @type {(request: Request) => Promise<{reply: Reply, recorded: Recorded}>} */
async function answer(request) {
  const asked = find(request, request.values) ?? firstOf(request)
  const values = request.held ?? asked.place.values
  const exact = request.pin && find(request, values, request.pin) // a tour's own pin
  const recorded = await unpack(exact || (find(request, values) ?? asked))
  const ofTheLink = request.pin?.linked && entries.find(({place}) => place.pin?.linked)
  const pinned = !exact && request.pin && (ofTheLink || find(request, request.pin))
  const look = 2 * Number(request.look.dark) + Number(request.look.projector)
  if (pinned) addPin(recorded, await unpack(pinned), look)

  const {settings, controls} = request.held ? (await unpack(asked)).reply : recorded.reply
  const drawings = Object.entries(recorded.looks[look])
  for (const [n, {showsPin}] of drawings) {
    recorded.reply.pinned?.[showsPin ? "drawn" : "undrawn"].push(
      recorded.reply.picture?.cards[+n].title ?? "",
    )
  }
  const chosen = {values: asked.place.values, pin: request.pin}
  const figures = drawings.map(([, drawing]) => changesOf(drawing))
  return {reply: {...recorded.reply, id: request.id, settings, controls, chosen, figures}, recorded}
}

/** @type {(live: Recorded, pinned: Recorded, look: number) => void} */
function addPin(live, pinned, look) {
  const differs = Object.entries(pinned.described).filter(
    ([name, text]) => (live.described[name] ?? text) !== text,
  )
  live.reply.pinned = {
    differs: differs.map(([, text]) => text).join(", ") || "the same settings",
    headline: pinned.reply.picture?.headline ?? "",
    drawn: [],
    undrawn: [],
  }
  for (const n of Object.keys(live.looks[look]).map(Number)) {
    const [ours, theirs] = [live, pinned].map((each) => JSON.stringify(plotOf(each, n)?.axes))
    if (ours !== theirs) continue
    live.looks[look][n] = withPin(live.looks[look][n], pinned.looks[look][n])
    const drawn = pinned.series[n].filter(({kind}) => !["heatmap", "level", "shade"].includes(kind))
    live.series[n].push(...drawn.map((series) => ({...series, name: `${series.name} (pinned)`})))
  }
}

/** @type {(recorded: Recorded, position: number) => PlotCard | undefined} */
function plotOf({reply}, position) {
  const card = reply.picture?.cards[position]
  return card?.kind === "plot" ? card : undefined
}

/** @type {(series: Series) => Series} As the server sends it, with null where there is no number. */
function withNulls(series) {
  const clean = (/** @type {unknown} */ x) => (typeof x === "number" && !Number.isFinite(x) ? null : x)
  const pairs = Object.entries(series).map(([key, x]) => [key, Array.isArray(x) ? x.map(clean) : x])
  return Object.fromEntries(pairs)
}

/** @type {(recorded: Recorded, position: number) => string} As plots/spreadsheet.py would write it. */
function csv(recorded, position) {
  const card = plotOf(recorded, position)
  if (!card) return recorded.tables[position]
  const all = /** @type {(Series & Record<string, any>)[]} */ (recorded.series[position].map(withNulls))
  const numeric = all.flatMap((series) => Object.keys(series).filter((key) => Array.isArray(series[key])))
  const others = [...new Set(numeric)].filter((key) => !["x", "y", "categories"].includes(key))
  const rows = all.flatMap((series) =>
    series.x.map((x, i) => {
      const named = (/** @type {string} */ key) => series.categories[series[key]?.[i]] ?? series[key]?.[i]
      return [series.name, x, series.y[i], ...others.map(named)]
    }),
  )
  const head = ["series", ...card.axes.map(({label}) => label), ...others]
  if (card.tag) {
    head.push("note")
    for (const row of rows) row.push(String(row[0]).endsWith(" (pinned)") ? "" : card.tag)
  }
  return [head, ...rows].map((row) => row.map(cell).join(",") + "\n").join("")
}

/** An apostrophe goes before text that a spreadsheet would take for a formula. */
function cell(/** @type {unknown} */ value) {
  if (typeof value !== "string") return String(value ?? "")
  const text = value.replace(/[\r\n]+/g, " ").replace(/^(?=\s*[=+\-@＝＋－＠])/, "'")
  return /[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text
}

/** @type {(onreply: (reply: Reply) => void) => Promise<Server>} */
export async function connect(onreply) {
  /** @type {Recorded} */
  let shown
  let newest = 0
  /** @type {Record<string, (argument: any) => any>} */
  const services = {
    series: (position) => shown.series[position].map(withNulls),
    csv: (position) => csv(shown, position),
    equations: () => shown.equations,
    tours: () => (site.tour ? [site.tour] : []),
  }
  return {
    async request(request) {
      newest = request.id
      const {reply, recorded} = await answer(request)
      if (request.id !== newest) return
      shown = recorded
      onreply(reply)
    },
    async ask(name, argument) {
      if (name in services) return services[name](argument)
      throw new Error("A handout cannot do that. It needs PEA Lab itself: run pealab serve.")
    },
  }
}
