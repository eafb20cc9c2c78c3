// The Export dialog: each plot as SVG or PNG with its title and legend, its data, and the Python.

/** @import {Picture, Pinned, PlotCard, Server} from "./messages" */
/** @import {Slot} from "./cards.js" */
import {svgOf} from "./bokeh.js"
import {slots} from "./cards.js"
import {copy, dialog, download, el, pause, toast} from "./dom.js"
import {handoutRow} from "./handouts.js"

// A slide's shape. At this size the type is as large as 14 points when the image fills a slide.
const WIDTH = 800
const HEIGHT = 450
const PNG_SCALE = 3
const MARGIN = 12
const ROW = 17
const PATIENCE = 30000 // ms, after which an export gives way to the next

const escaped = (/** @type {string} */ text) => el("p", {}, text).innerHTML

/** @type {(card: PlotCard, slot: Slot, caption: string) => Promise<string>} */
async function drawing(card, {holder, node}, caption) {
  const pen = el("canvas").getContext("2d")
  if (!holder || !pen) throw new Error("This plot is no longer on the page.")
  pen.font = "12px system-ui, sans-serif"
  const title = card.tag ? `${card.title} (${card.tag})` : card.title
  const parts = [`<text x="${MARGIN}" y="22" font-size="15" font-weight="600">${escaped(title)}</text>`]
  const entries = card.legend.filter(({shown}) => shown !== false)
  if (caption) entries.push({label: caption, swatch: "", width: 0, shown: null})
  let [x, y] = [MARGIN, 32]
  for (const {label, swatch, width} of entries) {
    const length = width + 18 + pen.measureText(label).width
    if (x > MARGIN && x + length > WIDTH - MARGIN) [x, y] = [MARGIN, y + ROW]
    const text = `<text x="${width + 4}" y="10" font-size="12">${escaped(label)}</text>`
    parts.push(`<g transform="translate(${x} ${y})">${swatch}${text}</g>`)
    x += length
  }
  const figure = await svgOf(holder, WIDTH - 2 * MARGIN, Math.max(HEIGHT / 2, HEIGHT - y - ROW - MARGIN))
  parts.push(`<g transform="translate(${MARGIN} ${y + ROW})">${figure}</g>`)
  const {color, backgroundColor} = getComputedStyle(node)
  const size = `width="${WIDTH}" height="${HEIGHT}"`
  const look = `font-family="system-ui, sans-serif" color="${color}" fill="${color}"`
  const head = `<svg xmlns="http://www.w3.org/2000/svg" ${size} viewBox="0 0 ${WIDTH} ${HEIGHT}" ${look}>`
  return `${head}<rect ${size} fill="${backgroundColor}"/>${parts.join("")}</svg>`
}

/** @type {(svg: string) => Promise<Blob>} */
async function png(svg) {
  const image = el("img", {src: `data:image/svg+xml,${encodeURIComponent(svg)}`})
  await image.decode()
  const canvas = el("canvas", {width: PNG_SCALE * WIDTH, height: PNG_SCALE * HEIGHT})
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height)
  return new Promise((resolve, reject) =>
    canvas.toBlob((blob) =>
      blob ? resolve(blob) : reject(new Error("The browser could not make the image.")),
    ),
  )
}

/** @type {Promise<unknown>} One at a time, since an image borrows its figure from the page. */
let queue = Promise.resolve()

/** @type {(title: string, ending: string, type: string, make: () => Promise<BlobPart>) => HTMLElement} */
function fileButton(title, ending, type, make) {
  const stem = title
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, "-")
    .replace(/^-|-$/g, "")
  const late = async () => {
    await pause(PATIENCE)
    throw new Error(`${title} could not be exported in time. Try again.`)
  }
  const save = async () => download(`${stem}.${ending}`, await Promise.race([make(), late()]), type)
  const onclick = () => (queue = queue.then(save).catch(toast))
  return el("button", {onclick, "aria-label": `${title} as ${ending.toUpperCase()}`}, ending.toUpperCase())
}

/**
 * @param {Picture} picture
 * @param {Pinned | null | undefined} pinned
 * @param {Server} server
 * @param {Promise<unknown>} fitted settles when the axes fit the data, and no longer earlier pictures too
 */
export function showExport({cards, script}, pinned, server, fitted) {
  queue = queue.then(() => fitted)
  const rows = cards.map((card, n) => {
    if (card.kind !== "plot" && card.kind !== "table") return null
    const row = el("li", {}, el("span", {}, card.title))
    if (card.kind === "plot") {
      const svg = () =>
        drawing(card, slots[n], pinned?.drawn.includes(card.title) ? `Faint: ${pinned.differs}` : "")
      row.append(fileButton(card.title, "svg", "image/svg+xml", svg))
      row.append(fileButton(card.title, "png", "image/png", () => svg().then(png)))
    }
    // With this mark Excel reads the file as UTF-8.
    row.append(fileButton(card.title, "csv", "text/csv", async () => "\ufeff" + (await server.ask("csv", n))))
    return row
  })
  const python = [
    el(
      "div",
      {class: "bar"},
      el("h3", {}, "The same numbers from the engine"),
      el("button", {onclick: () => copy(script, "Python")}, "Copy as Python"),
    ),
    el("pre", {id: "script", tabindex: 0}, script),
  ]
  dialog("Export", el("ul", {}, rows, handoutRow(server)), ...(script ? python : []))
}
