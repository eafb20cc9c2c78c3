// The cards of a picture. The figures hold the plots' data; their titles and legends are written here.

import {$, arrange, el, setText} from "./dom.js"
import {figureView, holders} from "./figures.js"

export const cardFrames = []

export function cardFrame(position) {
  while (cardFrames.length <= position) {
    const frame = {
      title: el("h2"), tag: el("span", {class: "tag"}), tools: el("div", {class: "inset"}), hint: el("p", {class: "hint"}),
      legend: el("div", {class: "legend"}), body: el("div", {class: "body"}), foot: el("div", {class: "inset under"}),
    }
    frame.zoom = el("button", {class: "zoom", "aria-pressed": "false", title: "Full screen", onclick: () => zoom(frame)})
    const bar = el("div", {class: "bar"}, frame.title, frame.tools, frame.zoom)
    frame.node = el("section", {class: "card"}, bar, frame.hint, frame.legend, el("div", {class: "anchor"}, frame.tag), frame.body, frame.foot)
    cardFrames.push(frame)
  }
  return cardFrames[position]
}

/** Fill the screen with one card, or go back if it does already or none is given. */
export function zoom(chosen) {
  for (const frame of cardFrames) {
    const full = frame.node.classList.toggle("full", frame === chosen && !frame.node.classList.contains("full"))
    frame.zoom.setAttribute("aria-pressed", full)
  }
}

export function showCards(cards, page) {
  const free = [...holders]
  let column = 0
  cards.forEach((card, n) => {
    const frame = cardFrame(n), key = JSON.stringify(card)
    const wide = card.wide || (column === 0 && (cards[n + 1]?.wide ?? true))
    column = wide ? 0 : 1 - column
    frame.node.classList.toggle("wide", wide)
    frame.holder = card.kind === "plot" ? free.shift() : null
    if (frame.holder) arrange(frame.body, [frame.holder]), listen(frame.holder, card, page)
    if (frame.key !== key) fill(Object.assign(frame, {key, card}))
  })
  for (const holder of free.filter(({parentNode}) => parentNode !== $("parked"))) {
    $("parked").append(holder)
    listen(holder, {about: "", picks: null}, page)
  }
  arrange($("cards"), cardFrames.slice(0, cards.length).map((frame) => frame.node))
}

function fill({card, node, title, tag, hint, legend, body, zoom}) {
  node.dataset.kind = card.kind
  setText(title, card.title)
  setText(tag, card.tag)
  setText(hint, card.hint)
  zoom.setAttribute("aria-label", `${card.title} at full screen`)
  legend.replaceChildren(...(card.legend ?? []).map(legendEntry))
  if (card.kind === "plot") return
  const content = card.kind === "table" ? [table(card)] : card.text.split(/\n\s*\n/).map((text) => el("p", {}, text))
  body.replaceChildren(el("div", {class: "text", tabindex: 0, role: "group", "aria-label": card.title}, content))
}

function legendEntry({label, swatch, width}) {
  const entry = el("span")
  entry.innerHTML = `<svg viewBox="0 0 ${width} 12" style="width:${width / 12}em" aria-hidden="true">${swatch}</svg>`
  entry.append(label)
  return entry
}

function table({head, rows, numeric}) {
  const line = (cells, tag) => el("tr", {}, cells.map((text, n) => el(text || tag === "td" ? tag : "td", {class: numeric[n] && "number"}, text)))
  return el("table", {}, el("thead", {}, line(head, "th")), el("tbody", {}, rows.map((cells) => line(cells, "td"))))
}

function listen(holder, {about, picks}, page) {
  holder.setAttribute("aria-label", about)
  holder.classList.toggle("picks", Boolean(picks))
  holder.onpointerdown = holder.onpointermove = picks && ((event) => {
    if (event.buttons !== 1) return
    const {frame, el: figure} = figureView(holder)
    const box = figure.getBoundingClientRect(), pixel = [event.clientX - box.left, event.clientY - box.top]
    if (!frame.bbox.contains(...pixel)) return
    const point = [frame.x_scale.invert(pixel[0]), frame.y_scale.invert(pixel[1])]
    page.pick(picks.map(([name, log], n) => [name, log ? 10 ** point[n] : point[n]]).filter(([name]) => name))
  })
}
