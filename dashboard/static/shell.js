// The page's wiring: a change of state becomes a request, and a reply becomes what is on the screen.

import {currentAddress, readAddress, writeAddress} from "./address.js"
import {showCards, zoom} from "./cards.js"
import {showControls} from "./controls.js"
import {$, copy, dialog, download, el, toast} from "./dom.js"
import {showExport} from "./exporting.js"
import {changeFigures} from "./figures.js"
import {restartWait, showHeadline, showNotices, showPlace, showProgress, showState} from "./frame.js"
import {connect} from "./server.js"
import {State} from "./state.js"
import {showTours} from "./tours.js"

const site = JSON.parse($("site").textContent)
const link = readAddress()
const state = new State(link)
const pressed = (id) => $(id).ariaPressed === "true"
const pageOf = (slug) => site.pages.find((page) => page.slug === slug)

let sent = 0 // the newest request
let shown = null // the reply whose picture is on the screen
let whenSettled = []

/** A view's picture stays on the screen for a moment after the visitor has left it. */
const showsThisView = () => shown?.page === state.now.page && [shown.view, ""].includes(state.now.view)

function send(extra = {}) {
  const look = {dark: pressed("dark"), projector: pressed("projector")}
  server.request({id: ++sent, ...state.now, look, ...extra})
  showState("waiting")
  showProgress({text: "Working"})
  $("undo").disabled = !state.canUndo
  $("pin").ariaPressed = Boolean(state.now.pin)
}

const sendOrHold = (extra) => (pressed("predict") ? showState("held") : send(extra))

function jump(changes) {
  state.change(changes)
  send({jump: true})
}

/** What a control can do. */
const actions = {
  set(spec, value) {
    state.set(spec, value)
    spec.resets.length || typeof spec.place === "number" ? send({jump: spec.resets.length > 0}) : sendOrHold()
  },
  replace: (values) => jump({values}),
  pick(pairs) {
    if (!showsThisView()) return
    const within = ([name, x]) => {
      const spec = shown.controls.find((other) => other.name === name)
      const {low, high, whole} = spec.kind === "player" ? {low: 0, high: Infinity, whole: true} : spec
      return [name, Math.min(high, Math.max(low, whole ? Math.round(x) : Number(x.toPrecision(4))))]
    }
    state.change({values: {...state.now.values, ...Object.fromEntries(pairs.map(within))}}, "pick")
    sendOrHold()
  },
  expectChange: () => pressed("predict") || showState("waiting"),
  settled: () => new Promise((resolve) => whenSettled.push(resolve)),
}

function onReply(reply) {
  const moved = shown && (shown.page !== reply.page || shown.view !== reply.view)
  if (reply.picture) {
    shown = reply
    changeFigures(reply.figures)
    showHeadline(reply.picture, reply.pinned)
    showCards(reply.picture.cards, actions)
    if (reply.done) restartWait()
  } else if (moved) {
    shown = null
    showHeadline({headline: "", tone: "good", equations: false})
    showCards([], actions)
  }
  if (reply.id !== sent || document.body.dataset.state === "held") return // the controls have moved on
  showPlace(pageOf(reply.page), reply.view, (view) => jump({view}))
  showNotices(reply.notices)
  if (reply.settings) {
    state.settle(reply, reply.id === 1)
    showControls(reply, actions)
    // A pin from a tour or another view leaves settings to their defaults, which a link must spell out.
    writeAddress(site.format, {...state.now, values: reply.settings, pin: state.now.pin && {...state.now.pin, ...reply.pin}})
  }
  if (reply.progress) showProgress(reply.progress)
  showState(reply.done ? "ready" : reply.picture ? "filling" : "waiting")
  if (reply.done) {
    showEquations()
    whenSettled.splice(0).forEach((resolve) => resolve())
  }
}

async function showEquations() {
  const wanted = pressed("equations") && Boolean(shown?.picture.equations)
  if (wanted) $("typeset").innerHTML = await server.ask("equations").catch(() => "") // MathML, escaped by the server
  $("typeset").hidden = !wanted
}

function showLessons() {
  const save = async (name) => download(`${name}.ipynb`, await server.ask("lesson", name), "application/x-ipynb+json")
  const row = ([name, title]) => el("li", {}, el("span", {}, title), el("a", {href: `#${name}`, onclick: (event) => (event.preventDefault(), save(name))}, "Download"))
  const how = el("p", {}, "To open them all in JupyterLab, run ", el("code", {}, "pealab lessons"), ".")
  dialog("Lessons for this page", el("ul", {}, pageOf(state.now.page).lessons.map(row)), how)
}

function onToggle(id, then) {
  $(id).onclick = () => {
    $(id).ariaPressed = !pressed(id)
    then(pressed(id))
  }
}

function wear(id, on) {
  $(id).ariaPressed = on
  document.documentElement.classList.toggle(id, on)
}

function onKey(event) {
  if (event.target.matches("textarea, select, input[type=text]") || $("dialog").open) return
  const key = event.key.toLowerCase(), command = event.ctrlKey || event.metaKey
  if (key === "escape") zoom(null)
  else if (key === "z" && command) $("undo").click()
  else if (key === "e" && !command) $("export").click()
  else if (key === "r" && !command) (!$("held").hidden ? $("reveal") : $("tour").hidden ? null : $("tour-reveal"))?.click()
}

for (const [id, usual] of [["dark", matchMedia("(prefers-color-scheme: dark)").matches], ["projector", false]]) {
  wear(id, JSON.parse(localStorage.getItem(id)) ?? usual)
}
const server = await connect(onReply, () => {
  currentAddress()
  showState("lost")
  showProgress({text: "The connection is lost. The page will come back as it was"})
})

for (const id of ["dark", "projector"]) onToggle(id, (on) => (wear(id, on), localStorage.setItem(id, on), $("held").hidden && send()))
onToggle("predict", (on) => (on ? toast("Move a slider, let the class guess, then press R.") : $("held").hidden || send()))
onToggle("equations", showEquations)
$("pin").onclick = () => (state.change({pin: state.now.pin || !showsThisView() ? null : {...state.now.values, ...shown.settings}}), send())
$("reveal").onclick = () => send()
$("undo").onclick = () => (state.undo(), send({jump: true}))
$("reset").onclick = () => jump({values: {}, pin: null})
$("link").onclick = () => copy(currentAddress(), "Link")
$("export").onclick = () => shown && showExport(shown, server)
$("tours").onclick = () => showTours(server, ({jump, ...place}) => (state.change(place), send({jump})))
$("lessons").onclick = showLessons
for (const anchor of document.querySelectorAll("nav a")) {
  anchor.onclick = (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return
    event.preventDefault()
    state.open(anchor.dataset.page)
    zoom(null)
    send({jump: true})
  }
}
document.addEventListener("keydown", onKey)
send({link: link.format ?? String(site.format)})
