// The address holds what the visitor chose, and no more. Its format is described in docs/dashboard.md.

/** @import {Place} from "./parts" */
/** @import {Lens, Value} from "./messages" */
import {site} from "./dom.js"

const PIN = "pin."
const KEPT = "kept."
const LONG = 200 // a longer value goes after the #, which no server sees and so none limits

/** @returns {Place} */
export function readAddress() {
  const pairs = [location.search, location.hash].flatMap((part) => [...new URLSearchParams(part.slice(1))])
  const {v, page = "", view = "", pin, lenses, ...rest} = Object.fromEntries(pairs)
  if (!page && site.start) return {pin: null, ...site.start, lenses: {}}
  const entries = Object.entries(rest)
  const under = (/** @type {string} */ prefix) =>
    entries.filter(([name]) => name.startsWith(prefix)).map(([name, x]) => [name.slice(prefix.length), x])
  const plain = entries.filter(([name]) => !name.startsWith(PIN) && !name.startsWith(KEPT))
  const values = Object.fromEntries([...under(KEPT), ...plain])
  const pinned = Object.entries({...values, ...Object.fromEntries(under(PIN))}).filter(([, x]) => x !== "")
  // Before format 2 a link could leave out its format. One that sets nothing is only the way to a page.
  const format = v ?? (entries.length ? "1" : String(site.format))
  return {
    page,
    view,
    values,
    pin: pin ? {view: pin === "1" || format === "1" ? view : pin, values: Object.fromEntries(pinned)} : null,
    lenses: readLenses(lenses),
    link: {format, kept: under(KEPT).map(([name]) => name)},
  }
}

/** @type {(text?: string) => Record<string, Lens>} The server checks the ranges. */
function readLenses(text = "{}") {
  try {
    const lenses = Object.entries(JSON.parse(text))
    return Object.fromEntries(lenses.filter(([, lens]) => lens && Array.isArray(lens.hidden ?? [])))
  } catch {
    return {}
  }
}

/**
 * @param {Place} place
 * @param {(name: string) => boolean} inUse whether the view has a control with this name
 */
export function addressOf({page, view, values, pin, lenses, link}, inUse) {
  const kept = (/** @type {string} */ name) => (link ? link.kept.includes(name) : !inUse(name))
  /** @type {[string, Value][]} */
  const pairs = [
    ["v", link?.format ?? site.format],
    ["page", page],
  ]
  if (view) pairs.push(["view", view])
  for (const [name, value] of Object.entries(values)) pairs.push([kept(name) ? KEPT + name : name, value])
  if (pin) {
    pairs.push(["pin", pin.view === view ? 1 : pin.view])
    for (const name of Object.keys({...values, ...pin.values})) {
      if (String(pin.values[name]) !== String(values[name])) pairs.push([PIN + name, pin.values[name] ?? ""])
    }
  }
  if (Object.keys(lenses).length) pairs.push(["lenses", JSON.stringify(lenses)])
  const part = (/** @type {boolean} */ long) =>
    new URLSearchParams(
      pairs.map(([name, x]) => [name, String(x)]).filter(([, text]) => text.length > LONG === long),
    ).toString()
  return new URL(`?${part(false)}${part(true) && "#" + part(true)}`, location.href).href
}

/**
 * Only a change of page adds to the history, so that Back does not replay each move of a slider.
 * @param {string} address
 * @param {"replaceState" | "pushState"} how
 */
export function writeAddress(address, how = "replaceState") {
  try {
    history[how](null, "", address)
  } catch {
    // Refused for a file on disk, or for a very long text. The browser's storage has the same.
  }
}
