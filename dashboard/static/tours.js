// Guided tours: each step asks a question, then reveals a setting and explains it.

import {$, dialog, el, readText, toast, uploadButton} from "./dom.js"

const LONGEST = 50000 // characters, as in tours.py

export async function showTours(server, go) {
  const begin = (tour) => ($("dialog").close(), step(tour, 0, false, go))
  const open = async (file) => {
    try {
      begin(await server.ask("tour", await readText(file, LONGEST)))
    } catch (error) {
      $("dialog").querySelector(".problem").textContent = `${file.name}: ${error.message}`
    }
  }
  const row = (tour) => el("li", {}, el("span", {}, tour.title), el("button", {onclick: () => begin(tour), "aria-label": `Start: ${tour.title}`}, "Start"))
  const tours = await server.ask("tours").catch((error) => (toast(error.message), []))
  const own = el("p", {}, "Each takes about five minutes. A tour is a small text file, so you can write one. ", uploadButton("Open your own", ".toml,.txt", open))
  dialog("Guided tours", el("ul", {}, tours.map(row)), own, el("p", {class: "problem", role: "alert"}))
}

function step(tour, n, revealed, go) {
  const {question, explanation, before, after} = tour.steps[n]
  const last = n === tour.steps.length - 1
  const end = () => ($("tour").hidden = true)
  const button = (label, onclick, attributes) => el("button", {onclick, ...attributes}, label)
  const next = !revealed ? button("Reveal (R)", () => step(tour, n, true, go), {class: "main", id: "tour-reveal"})
    : last ? button("Finish", end, {class: "main"}) : button("Next", () => step(tour, n + 1, false, go), {class: "main"})
  const back = button("Back", () => step(tour, revealed ? n : n - 1, !revealed, go), {disabled: !n && !revealed})
  const words = el("div", {}, el("small", {}, `${tour.title} · step ${n + 1} of ${tour.steps.length}`), el("p", {}, revealed ? explanation : el("b", {}, question)))
  $("tour").replaceChildren(words, el("div", {class: "tools"}, back, next, button("✕", end, {"aria-label": "End the tour"})))
  $("tour").hidden = false
  next.focus()
  go(revealed ? after : before)
}
