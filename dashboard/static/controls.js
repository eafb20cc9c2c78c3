// Keep the controls on the page in step with those that the server lists.

import {cardFrame, cardFrames} from "./cards.js"
import {$, arrange, toast} from "./dom.js"
import {editor} from "./editor.js"
import {buttons, menu, player, presets, slider, toggle} from "./widgets.js"

const BUILDERS = {slider, player, menu, buttons, presets, editor, switch: toggle}
let built = new Map()

function homeOf({kind, place}) {
  if (kind === "editor") return $("editor")
  if (typeof place === "string") return $(place)
  return cardFrame(place)[kind === "player" || kind === "slider" ? "foot" : "tools"]
}

/** On hover, and for a finger on a tap of the name. */
function explain(node, help) {
  node.title = help
  const label = node.querySelector(".label")
  if (label) label.onclick = () => toast(help)
}

/** A control whose description is unchanged is kept, and with it the focus and any drag. */
export function showControls({controls = [], settings = {}, picture}, page) {
  const before = built
  const homes = new Map([$("side"), $("more"), $("editor"), ...cardFrames.flatMap((f) => [f.tools, f.foot])].map((home) => [home, []]))
  built = new Map()
  for (const spec of controls.filter(({place}) => place !== "hidden")) {
    const key = JSON.stringify({...spec, default: null, chosen: null})
    const control = before.get(key) ?? BUILDERS[spec.kind](spec, page)
    built.set(key, control)
    control.node.dataset.control = spec.name
    if (spec.help) explain(control.node, spec.help)
    control.show(settings[spec.name], picture, spec)
    homes.set(homeOf(spec), [...(homes.get(homeOf(spec)) ?? []), control.node])
  }
  for (const [home, nodes] of homes) arrange(home, nodes)
  $("folded").hidden = !$("more").children.length
  $("editor").hidden = !$("editor").children.length
}
