// Builders for a data file, a list to tick, and a button that starts work. See live/controls.py.

/** @import {Actions, Widget} from "./parts" */
/** @import {ButtonSpec, ChecklistSpec, UploadSpec} from "./messages" */
import {el, readFiles, setText, toast, uploadButton} from "./dom.js"

/** @type {(spec: UploadSpec, actions: Actions) => Widget} */
export function upload(spec, actions) {
  async function open(/** @type {File[]} */ files) {
    try {
      const question = {control: spec.name, files: await readFiles(files, spec.longest)}
      actions.set(spec, await actions.ask("upload", question))
    } catch (error) {
      toast(error)
    }
  }
  const remove = el("button", {onclick: () => actions.set(spec, ""), "aria-label": "Remove the file"}, "✕")
  const label = el("span", {class: "label"})
  const node = el(
    "div",
    {class: "upload"},
    label,
    uploadButton("Upload", {accept: spec.accept}, open),
    remove,
  )
  return {
    node,
    show(text) {
      remove.hidden = !text
      setText(label, text ? spec.filled : spec.label)
    },
  }
}

/** @type {(spec: ChecklistSpec, actions: Actions) => Widget} */
export function checklist(spec, actions) {
  const ticked = () => inputs.flatMap(({checked, value}) => (checked ? [value] : [])).join(",") || "none"
  /** @type {HTMLInputElement[]} */
  const inputs = spec.options.map(([value]) =>
    el("input", {type: "checkbox", value, onchange: () => actions.set(spec, ticked())}),
  )
  const options = inputs.map((input, n) => el("label", {}, input, el("span", {}, spec.options[n][1])))
  const group = el("div", {role: "group", "aria-label": spec.label}, options)
  return {
    node: el("div", {class: "buttons checklist"}, el("span", {class: "label"}, spec.label), group),
    show: (values) => inputs.forEach((input) => (input.checked = values.split(",").includes(input.value))),
  }
}

/** @type {(spec: ButtonSpec, actions: Actions) => Widget} */
export function button(spec, actions) {
  let working = false
  const press = el("button", {class: "main", onclick: () => actions.set(spec, !working)})
  return {
    node: el("div", {class: "start"}, press),
    show(on) {
      working = on
      setText(press, on ? "Stop" : spec.label)
    },
  }
}
