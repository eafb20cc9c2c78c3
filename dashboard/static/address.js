// The address holds the page and every setting. Its format is described in docs/dashboard.md.

const PIN = "pin."
const LONG = 200 // a longer value goes after the #, which no server sees and so none limits
const GAP = 350 // ms between writes: browsers refuse many in a row

export function readAddress() {
  const pairs = [location.search, location.hash].flatMap((part) => [...new URLSearchParams(part.slice(1))])
  const {v, page, view, pin, ...rest} = Object.fromEntries(pairs)
  const entries = Object.entries(rest)
  const values = Object.fromEntries(entries.filter(([name]) => !name.startsWith(PIN)))
  const pinned = entries.filter(([name]) => name.startsWith(PIN)).map(([name, value]) => [name.slice(PIN.length), value])
  return {format: v, page: page ?? "", view: view ?? "", values, pin: pin ? {...values, ...Object.fromEntries(pinned)} : null}
}

let wanted, timer, written = 0

export function writeAddress(format, {page, view, values, pin}) {
  const pairs = [["v", format], ["page", page], ["view", view], ...Object.entries(values)]
  if (pin) {
    const differing = Object.entries(pin).filter(([name, value]) => String(value) !== String(values[name]))
    pairs.push(["pin", 1], ...differing.map(([name, value]) => [PIN + name, value]))
  }
  const part = (long) => new URLSearchParams(pairs.filter(([, value]) => String(value).length > LONG === long)).toString()
  wanted = `${location.pathname}?${part(false)}${part(true) && "#" + part(true)}`
  clearTimeout(timer)
  const afterPaint = () => requestAnimationFrame(() => setTimeout(currentAddress)) // a write is slow
  const wait = written + GAP - Date.now()
  wait > 0 ? (timer = setTimeout(currentAddress, wait)) : afterPaint()
}

export function currentAddress() {
  if (wanted) history.replaceState(null, "", wanted)
  wanted = null
  written = Date.now()
  return location.href
}
