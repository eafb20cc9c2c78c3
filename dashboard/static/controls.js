// Keep the controls on the page in step with those that the server lists.

/** @import {Actions, Widget} from "./parts" */
/** @import {Reply, Spec} from "./messages" */
import {slotAt, slots} from "./cards.js"
import {button, checklist, upload} from "./choosers.js"
import {$, arrange, toast} from "./dom.js"
import {editor} from "./editor.js"
import {buttons, menu, player, presets, slider, toggle} from "./widgets.js"

/** @type {Record<Spec["kind"], (spec: any, actions: Actions) => Widget>} */
const BUILDERS = {slider, player, menu, buttons, presets, editor, upload, checklist, button, switch: toggle}
/** @type {Map<string, Widget>} */
let built = new Map()

/** @type {(spec: Spec) => HTMLElement} */
function homeOf({kind, place}) {
  if (kind === "editor") return $("editor")
  if (typeof place === "string") return $(place)
  return slotAt(place)[kind === "player" || kind === "slider" ? "foot" : "tools"]
}

/** @type {(spec: Spec, actions: Actions) => Widget} */
function build(spec, actions) {
  const widget = BUILDERS[spec.kind](spec, actions)
  widget.node.dataset.control = spec.name
  if ("help" in spec && spec.help) {
    widget.node.title = spec.help // on hover, and for a finger on a tap of the name
    widget.node.querySelector(".label")?.addEventListener("click", () => toast(spec.help))
  }
  return widget
}

/**
 * A control whose description is unchanged is kept, and with it the focus and any drag.
 * @type {(reply: Reply, actions: Actions) => void}
 */
export function showControls({controls = [], settings = {}, picture}, actions) {
  const before = built
  const places = [$("side"), $("more"), $("editor"), ...slots.flatMap(({tools, foot}) => [tools, foot])]
  /** @type {Map<HTMLElement, HTMLElement[]>} */
  const homes = new Map(places.map((home) => [home, []]))
  built = new Map()
  for (const spec of controls.filter(({place}) => place !== "hidden")) {
    const key = JSON.stringify({...spec, default: null, chosen: null})
    const widget = before.get(key) ?? build(spec, actions)
    built.set(key, widget)
    widget.show(picture?.moves[spec.name] ?? settings[spec.name], picture, spec)
    if (spec.locked) {
      for (const input of widget.node.querySelectorAll("input, select, textarea, button"))
        input.setAttribute("disabled", "")
    }
    homes.set(homeOf(spec), [...(homes.get(homeOf(spec)) ?? []), widget.node])
  }
  for (const [home, nodes] of homes) arrange(home, nodes)
  $("folded").hidden = !$("more").children.length
  $("editor").hidden = !$("editor").children.length
}
