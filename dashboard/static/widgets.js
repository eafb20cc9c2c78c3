// A builder for each kind of control in live/controls.py. Each returns {node, show(value, picture, spec)}.

import {el, setText, toast} from "./dom.js"

const LOG_STEPS = 100
const shown = (x) => String(Number(x.toPrecision(7)))

export function parseNumber(text, whole) {
  const bare = text.replace(/[\s_']/g, "").replace("−", "-")
  const grouped = whole && /^\d{1,3}([,.]\d{3})+$/.test(bare) // 10,000 and 10.000 can only mean ten thousand
  return /\d/.test(bare) ? Number(grouped ? bare.replace(/[,.]/g, "") : bare.replace(",", ".")) : NaN
}

/** How a slider's value and its thumb's position map to each other. */
function scaleOf({low, high, step, log, whole}) {
  if (!log) {
    const hundredth = 10 ** Math.floor(Math.log10((high - low) / 50) + 1e-9)
    step ??= whole ? 1 : (high - low) / hundredth > 250 ? 5 * hundredth : hundredth
    // The stops are round numbers wherever the ends lie, so that a hand can hit γ = 1.
    const tidy = (x) => Number(x.toPrecision(12))
    const [min, max] = [Math.floor(tidy(low / step)), Math.ceil(tidy(high / step))].map((n) => tidy(n * step))
    return {min, max, step, position: (x) => x, value: (p) => Math.min(high, Math.max(low, tidy(p)))}
  }
  const ratio = Math.log(high / low)
  const value = (p) => {
    const x = Math.min(high, Math.max(low, Number((low * Math.exp((ratio * p) / LOG_STEPS)).toPrecision(3))))
    return whole ? Math.round(x) : x
  }
  return {min: 0, max: LOG_STEPS, step: 1, position: (x) => (LOG_STEPS * Math.log(x / low)) / ratio, value}
}

export function slider(spec, page) {
  const {min, max, step, position, value} = scaleOf(spec)
  const name = `${spec.symbol} ${spec.label}`.trim()
  const share = (x) => `${Math.min(1, Math.max(0, (position(x) - min) / (max - min)))}`
  const range = el("input", {type: "range", min, max, step, "aria-label": name})
  const typed = el("input", {type: "text", inputmode: "decimal", "aria-label": `${name}, typed`, autocomplete: "off"})
  const caption = el("small", {hidden: true})
  const label = el("span", {class: "label"}, spec.symbol && el("b", {}, spec.symbol), spec.label)
  const node = el("div", {class: "slider"}, label, typed, el("div", {class: "track"}, range, el("i")), caption)
  let current

  function display(x) {
    current = x
    if (value(range.valueAsNumber) !== x) range.value = position(x)
    if (!typed.dataset.editing) typed.value = shown(x)
    range.setAttribute("aria-valuetext", shown(x))
    range.style.setProperty("--filled", share(x))
  }
  function choose(x) {
    const changed = x !== current
    display(x)
    if (changed) page.set(spec, x)
  }
  range.oninput = () => choose(value(range.valueAsNumber))
  typed.oninput = () => (typed.dataset.editing = "yes")
  typed.onblur = () => delete typed.dataset.editing
  typed.onchange = () => {
    delete typed.dataset.editing
    const x = parseNumber(typed.value, spec.whole)
    const fits = x >= spec.low && x <= spec.high && (!spec.whole || Number.isInteger(x))
    if (!fits) toast(`${name} needs a ${spec.whole ? "whole " : ""}number from ${spec.low} to ${spec.high}, not “${typed.value}”.`)
    choose(fits ? x : current)
  }

  function show(x, picture) {
    display(x)
    if (!picture) return
    const [at, text] = picture.marks[spec.name] ?? [null, ""]
    node.classList.toggle("marked", at !== null && at < spec.high)
    if (at !== null) node.style.setProperty("--mark", share(Math.max(at, spec.low)))
    caption.hidden &&= !text // once there it keeps its line, so that no control moves under the pointer
    setText(caption, text)
  }
  return {node, show}
}

export function player(spec, page) {
  const range = el("input", {type: "range", min: 0, max: 1, step: 1, "aria-label": spec.label})
  const button = el("button", {class: "play", "aria-label": `Play the ${spec.label}s`, "aria-pressed": "false"})
  const count = el("output", {"aria-live": "off"})
  const node = el("div", {class: "player"}, button, range, count)
  let last = 0, playing = false

  function display(at) {
    range.value = at
    range.style.setProperty("--filled", last ? at / last : 0)
    setText(count, `${spec.label} ${at.toLocaleString("en")} of ${last.toLocaleString("en")}`)
  }
  function choose(at) {
    display(at)
    page.set(spec, at >= last ? -1 : at)
  }
  function setPlaying(on) {
    playing = on
    button.setAttribute("aria-pressed", on)
  }
  async function play() {
    const frames = Math.max(1, Math.min(last, 12 * spec.seconds))
    const stride = Math.ceil(last / frames), pace = Math.min(700, (1000 * spec.seconds) / frames)
    setPlaying(true)
    for (let at = range.valueAsNumber >= last ? 0 : range.valueAsNumber; playing && node.isConnected; at += stride) {
      choose(Math.min(at, last))
      if (at >= last) break
      await Promise.all([page.settled(), new Promise((resolve) => setTimeout(resolve, pace))])
    }
    setPlaying(false)
  }
  button.onclick = () => (playing ? setPlaying(false) : play())
  range.oninput = () => (setPlaying(false), choose(range.valueAsNumber))

  function show(at, picture) {
    if (picture) range.max = last = picture.lengths[spec.name] ?? 0
    range.disabled = button.disabled = !last
    display(at < 0 ? last : Math.min(at, last))
  }
  return {node, show}
}

function select(spec, options, onchange) {
  const menu = el("select", {}, options.map(([value, label]) => el("option", {value}, label)))
  menu.onchange = () => onchange(menu.value)
  menu.setAttribute("aria-label", spec.label)
  return [menu, el("label", {class: "menu"}, el("span", {class: "label"}, spec.label), menu)]
}

export function menu(spec, page) {
  const [input, node] = select(spec, spec.options, (value) => page.set(spec, value))
  return {node, show: (value) => (input.value = value)}
}

export function presets(spec, page) {
  const values = new Map(spec.options)
  const [input, node] = select(spec, [...values.keys()].map((name) => [name, name]), (name) => page.replace(values.get(name)))
  input.append(el("option", {value: "", disabled: true}, "Your own settings"))
  return {node, show: (_value, _picture, {chosen}) => (input.value = chosen)}
}

export function buttons(spec, page) {
  const inputs = spec.options.map(([value]) => el("input", {type: "radio", name: spec.name, value, onchange: () => page.set(spec, value)}))
  const options = inputs.map((input, n) => el("label", {}, input, el("span", {}, spec.options[n][1])))
  const group = el("div", {role: "radiogroup", "aria-label": spec.label}, options)
  const stacked = spec.options.some(([, label]) => label.length > 22)
  const node = el("div", {class: stacked ? "buttons stacked" : "buttons"}, el("span", {class: "label"}, spec.label), group)
  return {node, show: (value) => inputs.forEach((input) => (input.checked = input.value === value))}
}

export function toggle(spec, page) {
  const input = el("input", {type: "checkbox", onchange: () => page.set(spec, input.checked)})
  return {node: el("label", {class: "switch"}, input, spec.label), show: (value) => (input.checked = value)}
}
