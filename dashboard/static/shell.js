// The page's wiring: a change of state becomes a request, and a reply becomes what is on the screen.

/** @import {Actions, Place} from "./parts" */
/** @import {Reply, SettingSpec, Tour, Values} from "./messages" */
/** @import {Stop} from "./tours.js" */
import {addressOf, readAddress, writeAddress} from "./address.js"
import {changeFigures} from "./bokeh.js"
import {fillScreen, showCards} from "./cards.js"
import {showContents, showLessons} from "./contents.js"
import {showControls} from "./controls.js"
import {$, copy, modal, pause, site, toast} from "./dom.js"
import {showExport} from "./exporting.js"
import {
  restartWait,
  showHeadline,
  showNotices,
  showPinned,
  showPlace,
  showProgress,
  showState,
} from "./frame.js"
import {connect} from "./server.js"
import {State, withChoice, withTheirOwners} from "./state.js"
import {load, store} from "./storage.js"
import {recentTexts, remember} from "./texts.js"
import {focusOf, placeOf, showStop, showTours} from "./tours.js"

const TYPING = 600 // ms without a key before a text is solved
const SAVING = 350 // ms between writes of the address: browsers refuse many in a row
const FITTING = 5000 // ms that an export waits for its axes at most
const COVERED = "Make your guess, then press Reveal."

const pressed = (/** @type {string} */ id) => $(id).ariaPressed === "true"
const pageOf = (/** @type {string} */ slug) => site.pages.find((page) => page.slug === slug) ?? site.pages[0]

// After a reload the tab's storage knows more than the address: the last instant's change, and the tour.
const SESSION = `pealab.${site.format}.${location.pathname}`
const saved = load("session", SESSION)
const [navigation] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"))
const resumed = navigation?.type === "reload" ? saved : null
const arrival = resumed?.now ?? readAddress()
const toContents = arrival.page === "contents" // they open over the first page
const state = new State(toContents ? {...arrival, page: ""} : arrival, saved?.elsewhere, saved?.defaults)
state.edited = resumed?.edited ?? false

/** @type {Stop | null} */
let stop = resumed?.stop ?? null
/** @type {Record<string, Values>} For each page on which Predict holds the plots, the choices that they show. */
let held = resumed?.held ?? {}
/** @type {Reply | null} The reply whose picture is on the screen. */
let shown = null
/** @type {Reply | null} The reply whose controls are on the screen. */
let listed = null
/** @type {(() => void)[]} */
const whenSettled = []
let newest = 0 // the id of the request that stands for the state; it may not have been sent yet
let jumps = 0
let lost = false
let typingTimer = 0
let savingTimer = 0

/** A view's picture and controls stay on the screen for a moment after the visitor has left it. */
const isOfThisView = (/** @type {Reply | null} */ reply) =>
  reply?.page === state.now.page && [reply.view, ""].includes(state.now.view)
const specs = () => (listed?.controls ?? []).filter((spec) => spec.kind !== "presets")
/** Under Predict it leads to the plots on show, and not to the answer. */
const address = () =>
  addressOf(
    {...state.now, values: held[state.now.page] ?? state.now.values},
    (name) => isOfThisView(listed) && Object.hasOwn(listed?.settings ?? {}, name),
  )
/** The choices with no button on, since any change ends a button's work. */
const released = (/** @type {Values} */ values) => {
  const buttons = specs().flatMap(({kind, name}) => (kind === "button" ? [name] : []))
  return Object.fromEntries(Object.entries(values).filter(([name]) => !buttons.includes(name)))
}
const focus = () => (stop && placeOf(stop).view === state.now.view ? focusOf(stop) : [])

function save() {
  clearTimeout(savingTimer)
  savingTimer = 0
  const {now, defaults, edited} = state
  store("session", SESSION, {
    now,
    elsewhere: {...state.elsewhere, [now.page]: now},
    defaults,
    edited,
    stop,
    held,
  })
}

/** Later, since a write is slow and the plots come first. */
function saveSoon() {
  savingTimer ||= setTimeout(() => {
    save()
    writeAddress(address())
  }, SAVING)
}

/** The state has changed, so every reply on its way is out of date. */
function expectChange() {
  newest++
  saveSoon()
  if (stop && placeOf(stop).page !== state.now.page) setStop(null)
  const holding =
    JSON.stringify(held[state.now.page] ?? state.now.values) !== JSON.stringify(state.now.values)
  $("held").hidden = !holding
  document.body.classList.toggle("held", holding)
  $("undo").toggleAttribute("disabled", !state.canUndo)
  $("pin").ariaPressed = String(Boolean(state.pin))
  if (lost) return
  showState("waiting")
  showProgress({text: "Working"})
}

/** @param {boolean} jump the settings have jumped, so that the axes need not stay, and a player stops */
function send(jump = false) {
  clearTimeout(typingTimer)
  jumps += Number(jump)
  expectChange()
  const {page, view, values, lenses, link} = state.now
  server.request({
    id: newest,
    page,
    view,
    values,
    pin: state.pin,
    held: held[page] ?? null,
    look: {dark: pressed("dark"), projector: pressed("projector")},
    link: link?.format ?? null,
    kept: link?.kept ?? [],
    lenses,
    focus: focus(),
    jump: jump && !held[page],
  })
}

/** Under Predict, keep the plots at the choices that they show now. Call it before the choices change. */
function hold() {
  if (pressed("predict")) held[state.now.page] ??= state.now.values
}

function reveal() {
  held = {}
  send()
}

/** Change the choices in a way that gives no answer away, so that held plots follow too. */
function changeBoth(/** @type {(values: Values) => Values} */ change) {
  if (held[state.now.page]) held[state.now.page] = change(held[state.now.page])
  return change(state.now.values)
}

/** @type {(changes: Partial<Place>) => void} */
function jumpTo(changes) {
  hold()
  state.change({lenses: {}, ...changes})
  send(true)
}

/** @type {Actions} */
const actions = {
  set(spec, value) {
    if (listed?.page !== state.now.page) return
    const inCard = typeof spec.place === "number" // it chooses what a card shows
    const choose = (/** @type {Values} */ values) => withChoice(released(values), spec, value)
    if (!inCard) hold()
    const values = inCard ? changeBoth(choose) : choose(state.now.values)
    const afresh = spec.resets.length > 0 || (inCard && ["menu", "buttons"].includes(spec.kind))
    state.change({values, ...(afresh && {lenses: {}})}, spec.name)
    send(spec.resets.length > 0)
  },
  type(spec, text, anotherFile) {
    if (listed?.page !== state.now.page) return
    hold()
    const values = withChoice(state.now.values, {...spec, resets: anotherFile ? spec.resets : []}, text)
    state.change({values, ...(anotherFile && {lenses: {}})}, anotherFile ? "" : spec.name)
    state.edited = true
    expectChange()
    clearTimeout(typingTimer)
    typingTimer = setTimeout(() => send(anotherFile), TYPING)
  },
  replace: (values) => jumpTo({values}),
  pick(pairs) {
    if (!isOfThisView(shown)) return
    const within = pairs.map(([name, x]) => {
      const spec = specs().find((other) => other.name === name)
      const {low, high, whole} = spec?.kind === "slider" ? spec : {low: 0, high: Infinity, whole: true}
      return [name, Math.min(high, Math.max(low, whole ? Math.round(x) : Number(x.toPrecision(4))))]
    })
    hold()
    state.change({values: {...state.now.values, ...Object.fromEntries(within)}}, "pick")
    send()
  },
  look(title, change) {
    const {x, y, hidden} = change(actions.lens(title))
    const lenses = {...state.now.lenses, [title]: {x, y, hidden: hidden?.length ? hidden : undefined}}
    if (!x && !y && !hidden?.length) delete lenses[title]
    state.change({lenses})
    send()
  },
  lens: (title) => state.now.lenses[title] ?? {},
  ask: (name, argument) => server.ask(name, argument),
  settled: () => new Promise((resolve) => whenSettled.push(resolve)),
  jumps: () => jumps,
}

function openPage(/** @type {string} */ page) {
  state.open(page)
  fillScreen(null)
  send(true)
}

/** @type {(page: string, view: string) => void} */
function openView(page, view) {
  if (view === state.now.view || page !== state.now.page) return
  /** @type {SettingSpec[]} */
  const leaving = isOfThisView(listed) ? specs() : []
  state.change({view, values: changeBoth((values) => withTheirOwners(released(values), leaving)), lenses: {}})
  send(true)
}

function onReply(/** @type {Reply} */ reply) {
  showPicture(reply)
  if (reply.id !== newest) return // the controls have moved on
  showPlace(pageOf(reply.page), reply.view, (view) => openView(reply.page, view))
  if (reply.settings) {
    if (state.settle(reply)) return send()
    if (listed?.id !== reply.id) keepTexts(reply)
    listed = reply
    showControls(reply, actions)
    saveSoon()
    const moves = reply.done && !site.recorded && !held[reply.page] ? reply.picture?.moves : null
    if (moves && Object.keys(moves).length) {
      // In the same step of undo as the press.
      state.now = {...state.now, values: {...released(state.now.values), ...moves}}
      return send()
    }
  }
  showNotices(reply.notices)
  if (reply.progress) showProgress(reply.progress)
  showState(reply.done ? "ready" : reply.picture ? "filling" : "waiting")
  if (reply.done) {
    showEquations()
    whenSettled.splice(0).forEach((resolve) => resolve())
  }
}

function showPicture(/** @type {Reply} */ reply) {
  const {picture} = reply
  const cure = (/** @type {Values} */ values) =>
    isOfThisView(shown) && jumpTo({values: {...state.now.values, ...values}})
  if (picture) {
    shown = reply
    const covered = focus().some(({answer}) => answer)
    changeFigures(reply.figures ?? [])
    /** @type {typeof picture} */
    const words = covered ? {...picture, headline: COVERED, tone: "neutral", cure: null} : picture
    showHeadline(words, cure, !reply.done)
    showPinned(reply.pinned)
    showCards(picture.cards, actions)
    if (reply.done) restartWait()
  } else if (shown && (shown.page !== reply.page || shown.view !== reply.view)) {
    shown = null
    showHeadline({headline: "", tone: "neutral", equations: false}, cure)
    showPinned(null)
    showCards([], actions)
  }
}

/** A text that came by a link or a tour is kept like one that was typed. */
function keepTexts(/** @type {Reply} */ {controls = []}) {
  for (const {kind, name} of controls) {
    const text = kind === "editor" && state.now.values[name]
    if (text && !recentTexts().some((old) => old.text === text)) remember(String(text))
  }
}

async function showEquations() {
  const wanted = pressed("equations") && Boolean(shown?.picture?.equations)
  // It is MathML, in which the server has escaped the text.
  if (wanted) $("typeset").innerHTML = await server.ask("equations", null).catch(() => "")
  $("typeset").hidden = !wanted
}

function setStop(/** @type {Stop | null} */ next) {
  stop = state.stop = next
  showStop(stop, goToStop, (same) => {
    setStop(same)
    send(true)
  })
}

function goToStop(/** @type {Stop | null} */ next) {
  fillScreen(null)
  if (!next) {
    setStop(null)
    return send(true)
  }
  const {page, view, values, pin, jump} = placeOf(next)
  held = {}
  state.change({page, view, values, pin: pin && {view, values: pin}, lenses: {}, link: null})
  setStop(next)
  jumps++
  send(jump || !next.revealed)
}

const startTour = (/** @type {Tour} */ tour) => goToStop({tour, n: 0, revealed: false})

/** Axes stay put during a drag, and may be far too wide after it. Work that is under way is left alone. */
async function fitAxes() {
  if (document.body.dataset.state !== "ready") return
  send(true)
  await Promise.race([actions.settled(), pause(FITTING)])
}

function togglePin() {
  if (!isOfThisView(shown)) return
  const {page, view, values} = state.now
  state.change({pin: state.pin ? null : {view, values: held[page] ?? values}})
  send()
}

function undo() {
  if (!state.canUndo) return
  hold()
  const then = state.undo()
  if (stop) setStop(then) // or a step's explanation would stand over the picture from before its Reveal
  send(true)
}

/** @type {(id: string, then: (on: boolean) => void) => void} */
function onToggle(id, then) {
  $(id).onclick = () => {
    $(id).ariaPressed = String(!pressed(id))
    then(pressed(id))
  }
}

/** @type {(id: string, on: boolean) => void} */
function wear(id, on) {
  $(id).ariaPressed = String(on)
  document.documentElement.classList.toggle(id, on)
}

function onKey(/** @type {KeyboardEvent} */ event) {
  const target = /** @type {HTMLElement} */ (event.target)
  if (target.matches("textarea") || modal.open || event.altKey) return
  const key = event.key.toLowerCase()
  const command = event.ctrlKey || event.metaKey
  const typing = target.matches("[data-editing]")
  if (key === "escape") {
    fillScreen(null)
  } else if (key === "z" && command && !typing) {
    event.preventDefault() // or the browser would also undo the last typing, in whichever box that was
    if (!event.shiftKey) undo()
  } else if (key === "e" && !command && !target.matches("select, input[type=text]")) {
    $("export").click()
  } else if (key === "r" && !command && (pressed("predict") || stop)) {
    event.preventDefault()
    if (typing) target.dispatchEvent(new Event("change"))
    if (!$("held").hidden) reveal()
    else if (stop && !stop.revealed) goToStop({...stop, revealed: true})
  }
}

wear("dark", load("local", "dark") ?? matchMedia("(prefers-color-scheme: dark)").matches)
wear("projector", load("local", "projector") ?? false)
$("predict").ariaPressed = String(Object.keys(held).length > 0)

const server = await connect(onReply, () => {
  lost = true
  showState("lost")
  showProgress({text: "The connection is lost. Your work is kept, and the page will come back"})
})

for (const id of ["dark", "projector"]) {
  onToggle(id, (on) => {
    wear(id, on)
    store("local", id, on)
    send()
  })
}
onToggle("predict", (on) => (on ? toast("Move a slider, let the class guess, then press R.") : reveal()))
onToggle("equations", showEquations)
$("pin").onclick = togglePin
$("reveal").onclick = reveal
$("undo").onclick = undo
$("reset").onclick = () => jumpTo({values: {}, pin: null})
$("link").onclick = () => {
  writeAddress(address())
  copy(address(), "Link")
}
$("export").onclick = () => shown?.picture && showExport(shown.picture, shown.pinned, server, fitAxes())
$("contents").onclick = () => showContents(server, startTour)
$("tours").onclick = () => showTours(server, startTour)
$("lessons").onclick = () => showLessons(server, pageOf(state.now.page))
for (const anchor of $("pages").querySelectorAll("a")) {
  anchor.onclick = (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return
    event.preventDefault()
    const page = anchor.dataset.page ?? ""
    if (page !== state.now.page) {
      writeAddress(address())
      writeAddress(address(), "pushState")
    }
    openPage(page)
    writeAddress(address())
  }
}
addEventListener("popstate", () => {
  const place = readAddress()
  const page = pageOf(place.page).slug
  if (page === state.now.page) return
  state.elsewhere[page] ??= place
  openPage(page)
})
addEventListener("keydown", onKey)
addEventListener("pointerdown", () => (state.pressedAt = Date.now()), true)
for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => (state.pressedAt = Infinity))
addEventListener("pagehide", save)
// A link that differs only after the # does not load the page again.
addEventListener("hashchange", () => {
  held = {}
  setStop(null)
  state.change(readAddress())
  send(true)
})

if (site.tour && !resumed) {
  startTour(site.tour)
} else {
  setStop(stop)
  send(true)
}
if (toContents) $("contents").click()
