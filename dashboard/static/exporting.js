// The Export dialog: each plot as SVG or PNG with its title and legend, its data, and the Python.

import {cardFrames} from "./cards.js"
import {copy, dialog, download, el, toast} from "./dom.js"
import {figureView} from "./figures.js"

const MARGIN = 12, ROW = 17, PNG_WIDTH = 2400
const escaped = (text) => el("p", {}, text).innerHTML

function drawing({card, holder, node}, caption) {
  const view = figureView(holder), {width, height} = view.bbox
  const {color, backgroundColor} = getComputedStyle(node)
  const pen = Object.assign(document.createElement("canvas").getContext("2d"), {font: "12px system-ui, sans-serif"})
  const title = card.tag ? `${card.title} (${card.tag})` : card.title
  const parts = [`<text x="${MARGIN}" y="22" font-size="15" font-weight="600">${escaped(title)}</text>`]
  let x = MARGIN, y = 32
  for (const {label, swatch, width: swatchWidth} of [...card.legend, ...(caption ? [{label: caption, swatch: "", width: 0}] : [])]) {
    const length = swatchWidth + 18 + pen.measureText(label).width
    if (x > MARGIN && x + length > width + MARGIN) (x = MARGIN), (y += ROW)
    parts.push(`<g transform="translate(${x} ${y})">${swatch}<text x="${swatchWidth + 4}" y="10" font-size="12">${escaped(label)}</text></g>`)
    x += length
  }
  parts.push(`<g transform="translate(${MARGIN} ${y + ROW})">${view.export("svg").ctx.get_serialized_svg(true)}</g>`)
  const [w, h] = [width + 2 * MARGIN, height + y + ROW + MARGIN]
  const head = `<svg xmlns="http://www.w3.org/2000/svg" width="${w}" height="${h}" viewBox="0 0 ${w} ${h}" font-family="system-ui, sans-serif" color="${color}" fill="${color}">`
  return {svg: `${head}<rect width="${w}" height="${h}" fill="${backgroundColor}"/>${parts.join("")}</svg>`, w, h}
}

async function png({svg, w, h}) {
  const image = el("img", {src: `data:image/svg+xml,${encodeURIComponent(svg)}`})
  await image.decode()
  const canvas = el("canvas", {width: PNG_WIDTH, height: Math.round((PNG_WIDTH * h) / w)})
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height)
  return new Promise((resolve) => canvas.toBlob(resolve))
}

export function showExport({picture, pinned}, server) {
  const caption = pinned && `Faint: ${pinned.differs}`
  const rows = picture.cards.map((card, n) => {
    const stem = card.title.toLowerCase().replace(/[^\p{L}\d]+/gu, "-").replace(/^-|-$/g, "")
    const button = (ending, type, make) => {
      const onclick = async () => {
        try {
          download(`${stem}.${ending}`, await make(), type)
        } catch (error) {
          toast(error.message)
        }
      }
      return el("button", {onclick, "aria-label": `${card.title} as ${ending.toUpperCase()}`}, ending.toUpperCase())
    }
    const images = card.kind !== "plot" ? [] : [
      button("svg", "image/svg+xml", () => drawing(cardFrames[n], caption).svg),
      button("png", "image/png", () => png(drawing(cardFrames[n], caption))),
    ]
    const data = button("csv", "text/csv", async () => "\ufeff" + (await server.ask("csv", n)))
    return ["plot", "table"].includes(card.kind) && el("li", {}, el("span", {}, card.title), images, data)
  })
  const script = !picture.script ? [] : [
    el("div", {class: "bar"}, el("h3", {}, "The same numbers from the engine"), el("button", {onclick: () => copy(picture.script, "Python")}, "Copy as Python")),
    el("pre", {id: "script", tabindex: 0}, picture.script),
  ]
  dialog("Export", el("ul", {}, rows), ...script)
}
