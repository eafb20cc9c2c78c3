// The parts of the page around the cards: navigation, the headline, notices and progress.

import {$, el, setText} from "./dom.js"

const QUICK = 400 // ms in which an answer needs no sign of waiting. A CSS delay would repaint the page at each move.
let tabs = "", slowTimer = true // the page starts with the signs on

export function showPlace(page, view, onview) {
  if (tabs === `${page.slug}/${view}`) return
  tabs = `${page.slug}/${view}`
  document.title = `${page.title} · PEA Lab`
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.dataset.page === page.slug ? "page" : null
  const focused = $("views").contains(document.activeElement)
  const tab = ([slug, title]) => el("button", {role: "tab", "aria-selected": String(slug === view), onclick: () => onview(slug)}, title)
  $("views").replaceChildren(...page.views.map(tab))
  $("views").hidden = page.views.length < 2
  if (focused) $("views").querySelector("[aria-selected=true]").focus()
  $("lessons").hidden = !page.lessons.length
}

export function showHeadline({headline, tone, equations}, pinned) {
  setText($("headline"), headline)
  $("status").dataset.tone = tone
  $("equations").hidden = !equations
  $("pinned").hidden = !pinned
  if (pinned) $("pinned").replaceChildren(el("b", {}, `Pinned, drawn faint: ${pinned.differs}.`), ` ${pinned.headline}`)
}

export function showNotices(notices) {
  if (!notices.length && $("notices").hidden) return
  const close = el("button", {onclick: () => showNotices([]), "aria-label": "Dismiss"}, "✕")
  $("notices").replaceChildren(el("div", {}, notices.map((text) => el("p", {}, text))), close)
  $("notices").hidden = !notices.length
}

export function showProgress({text, share}) {
  const [words, bar] = $("working").children
  setText(words, text)
  share == null ? bar.removeAttribute("value") : (bar.value = share)
}

/** "ready", "waiting" (the plots are of older settings), "filling" (they are not finished), "held" or "lost". */
export function showState(state) {
  document.body.dataset.state = state
  $("held").hidden = state !== "held"
  if (state === "ready" || state === "held" || !slowTimer) restartWait()
}

/** Count the wait from now, so that plots which keep up with a long drag are not dimmed. */
export function restartWait() {
  const {classList, dataset} = document.body
  clearTimeout(slowTimer)
  classList.remove("slow")
  slowTimer = !["ready", "held"].includes(dataset.state) && setTimeout(() => classList.add("slow"), QUICK)
}
