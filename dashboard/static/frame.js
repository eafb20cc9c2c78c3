// The parts of the page around the cards: navigation, the headline, notices and progress.

/** @import {Picture, Pinned, Progress, SitePage, Values} from "./messages" */
import {$, el, setText} from "./dom.js"

const QUICK = 400 // ms in which an answer needs no sign of waiting. A CSS delay would repaint at each move.
let tabs = ""
let slowTimer = -1 // the page starts with the signs of waiting on

/** @type {(page: SitePage, view: string, onview: (view: string) => void) => void} */
export function showPlace(page, view, onview) {
  if (tabs === `${page.slug}/${view}`) return
  tabs = `${page.slug}/${view}`
  document.title = `${page.title} · PEA Lab`
  for (const link of $("pages").querySelectorAll("a"))
    link.ariaCurrent = link.dataset.page === page.slug ? "page" : null
  const focused = $("views").contains(document.activeElement)
  const buttons = page.views.map(([slug, title]) =>
    el("button", {role: "tab", "aria-selected": String(slug === view), onclick: () => onview(slug)}, title),
  )
  $("views").replaceChildren(...buttons)
  $("views").hidden = page.views.length < 2
  if (focused) buttons.find((button) => button.ariaSelected === "true")?.focus()
  $("lessons").hidden = !page.lessons.length
}

/**
 * @param {Pick<Picture, "headline" | "tone" | "equations" | "cure">} picture
 * @param {(values: Values) => void} oncure
 * @param {boolean} growing a verdict is to follow; the room of the last one is kept, so the plots do not jump
 */
export function showHeadline({headline, tone, equations, cure}, oncure, growing = false) {
  const {style} = $("status")
  if (growing) style.minHeight ||= getComputedStyle($("status")).height
  else style.minHeight = ""
  setText($("headline"), headline)
  $("status").dataset.tone = tone
  $("equations").hidden = !equations
  $("cure").hidden = !cure
  if (!cure) return
  setText($("cure"), cure.label)
  $("cure").onclick = () => oncure(cure.values)
}

export function showPinned(/** @type {Pinned | null | undefined} */ pinned) {
  $("pinned").hidden = !pinned
  if (!pinned) return
  const {differs, headline, drawn, undrawn} = pinned
  const how = drawn.length ? "Pinned, drawn faint" : undrawn.length ? "Pinned, but off these axes" : "Pinned"
  const missing = drawn.length && undrawn.length ? ` Off the axes of: ${undrawn.join("; ")}.` : ""
  $("pinned").replaceChildren(el("b", {}, `${how}: ${differs}.`), `${missing} ${headline}`)
}

export function showNotices(/** @type {string[]} */ notices) {
  if (!notices.length && $("notices").hidden) return
  const close = el("button", {onclick: () => showNotices([]), "aria-label": "Dismiss"}, "✕")
  $("notices").replaceChildren(
    el(
      "div",
      {},
      notices.map((text) => el("p", {}, text)),
    ),
    close,
  )
  $("notices").hidden = !notices.length
}

export function showProgress(/** @type {Progress} */ {text, share}) {
  const [words, bar] = $("working").children
  setText(words, text)
  if (share == null) bar.removeAttribute("value")
  else bar.setAttribute("value", String(share))
}

/**
 * While "waiting" the plots are of older settings, and while "filling" they are not finished.
 * @param {"ready" | "waiting" | "filling" | "lost"} state
 */
export function showState(state) {
  document.body.dataset.state = state
  if (state === "ready" || !slowTimer) restartWait()
}

/** Count the wait from now, so that plots which keep up with a long drag are not dimmed. */
export function restartWait() {
  const {classList, dataset} = document.body
  clearTimeout(slowTimer)
  classList.remove("slow")
  slowTimer = dataset.state === "ready" ? 0 : setTimeout(() => classList.add("slow"), QUICK)
}
