// All that reaches into BokehJS. Its twin on the server is live/bokeh_adapter.py.
// The figures are built once, here, and the server sends what changes in them.

/** @import {Change, Span} from "./messages" */
import {$, el, pause, site} from "./dom.js"

/** @type {any} */
const Bokeh = Reflect.get(globalThis, "Bokeh")

const template = $("figure").textContent ?? ""
const copies = Array.from({length: site.figures}, (_, n) =>
  JSON.parse(template, (key, value) => (key === "id" ? `${value}-${n}` : value)),
)
const blank = {...copies[0], roots: copies.flatMap(({roots}) => roots)}
/** @type {string[]} */
const ids = blank.roots.map((/** @type {{id: string}} */ root) => root.id)

/** An element for each figure, which fills it. Those that no card needs are parked out of sight. */
export const holders = ids.map((id) =>
  el("div", {class: "figure", role: "img", "data-figure": id}, el("div", {id: `in-${id}`})),
)
$("parked").append(...holders)

// Bokeh asks the style sheets for a colour or a font before each label and line, and ours set none.
Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""

const places = Object.fromEntries(ids.map((id) => [id, `in-${id}`]))
const [views] = await Bokeh.embed.embed_items({blank}, [{docid: "blank", roots: places, root_ids: ids}])
const viewOf = (/** @type {HTMLElement} */ holder) => views.get_by_id(holder.dataset.figure)
const parts = holders.map(
  (holder) => new Map([...viewOf(holder).model.references()].map((model) => [model.name, model.ref()])),
)

/** @param {Change[][]} figures the changes to each figure in turn */
export function changeFigures(figures) {
  const events = figures.flatMap((changes, n) =>
    changes.map(([part, attr, value]) => ({
      kind: "ModelChanged",
      model: parts[n].get(part),
      attr,
      new: value,
    })),
  )
  views.roots[0].model.document.apply_json_patch({events})
}

/**
 * One axis of a figure. Pixels count from the holder's top left corner.
 * @typedef {object} Scale
 * @property {Span} ends the first and last position in view; on a log axis positions are log10
 * @property {(position: number) => number} pixel
 * @property {(pixel: number) => number} position
 */

/** @type {(holder: HTMLElement) => [x: Scale, y: Scale]} */
export function scales(holder) {
  const {frame} = viewOf(holder)
  /** @type {(scale: any) => Scale} */
  const wrap = (scale) => ({
    ends: [scale.source_range.start, scale.source_range.end],
    pixel: (position) => scale.compute(position),
    position: (pixel) => scale.invert(pixel),
  })
  return [wrap(frame.x_scale), wrap(frame.y_scale)]
}

/**
 * The figure as SVG, laid out afresh at this size.
 * @param {HTMLElement} holder
 * @param {number} width
 * @param {number} height
 * @returns {Promise<string>}
 */
export async function svgOf(holder, width, height) {
  const view = viewOf(holder)
  Object.assign(holder.style, {width: `${width}px`, height: `${height}px`, opacity: "0"})
  try {
    for (let tries = 0; view.bbox.width !== width || view.bbox.height !== height; tries++) {
      if (tries > 250) throw new Error("The plot could not be laid out for export. Try again.")
      await pause(20)
    }
    // Not `view.ready`: Bokeh drops a pending paint without settling its promise. The export paints anyway.
    await pause(50)
    return view.export("svg").ctx.get_serialized_svg(true)
  } finally {
    Object.assign(holder.style, {width: "", height: "", opacity: ""})
  }
}

/** The Bokeh model that carries text to the server and back, once its socket is open. */
export async function openChannel() {
  const find = () =>
    Bokeh.documents
      .flatMap((/** @type {any} */ doc) => doc.roots())
      .find((/** @type {any} */ root) => root.name === "channel")
  while (!find()) await pause(performance.now() < 10000 ? 10 : 200)
  const channel = find()
  return {
    /** @type {(name: "request" | "question", text: string) => void} */
    write: (name, text) => channel.setv({[name]: text}),
    /** @type {(name: "reply" | "answer", read: (text: string) => void) => void} */
    listen: (name, read) => channel.properties[name].change.connect(() => read(channel[name])),
    /** @type {(then: () => void) => void} */
    onLost: (then) => channel.document.on_event("connection_lost", then),
  }
}
