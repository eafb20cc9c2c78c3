// The Bokeh figures. They are built once, here, and the server sends what changes (see live/canvas.py).

import {$, el} from "./dom.js"

const copy = (_, n) => JSON.parse($("figure").textContent, (key, value) => (key === "id" ? `${value}-${n}` : value))
const copies = Array.from({length: JSON.parse($("site").textContent).figures}, copy)
const blank = {...copies[0], roots: copies.flatMap(({roots}) => roots)}
const ids = blank.roots.map(({id}) => id)
export const holders = ids.map((id) => el("div", {class: "figure", role: "img", "data-figure": id}, el("div", {id: `in-${id}`})))
$("parked").append(...holders)

const places = Object.fromEntries(ids.map((id) => [id, `in-${id}`]))
const [views] = await Bokeh.embed.embed_items({blank}, [{docid: "blank", roots: places, root_ids: ids}])
const doc = views.roots[0].model.document
const parts = doc.roots().map((figure) => new Map([...figure.references()].map((model) => [model.name, model.ref()])))

/** For each figure in turn, a list of [part, property, value]. */
export function changeFigures(figures) {
  const event = (n) => ([part, attr, value]) => ({kind: "ModelChanged", model: parts[n].get(part), attr, new: value})
  doc.apply_json_patch({events: figures.flatMap((changes, n) => changes.map(event(n)))})
}

export const figureView = (holder) => views.get_by_id(holder.dataset.figure)
