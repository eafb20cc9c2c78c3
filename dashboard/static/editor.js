// A text box with line numbers, for typing, pasting, dropping or uploading a file.

import {download, el, readText, setText, toast, uploadButton} from "./dom.js"

const PAUSE = 600 // ms without typing before the text is solved

export function editor(spec, page) {
  const box = el("textarea", {"aria-label": spec.label, spellcheck: "false", wrap: "off", autocapitalize: "off"})
  const numbers = el("pre", {class: "numbers", "aria-hidden": "true"})
  const flag = el("div", {class: "flag", hidden: true})
  const problem = el("button", {class: "problem", hidden: true})
  let timer = null

  function follow() {
    setText(numbers, box.value.split("\n").map((_, n) => n + 1).join("\n"))
    box.parentNode.style.setProperty("--scrolled", `${box.scrollTop}px`)
  }
  function send() {
    clearTimeout(timer)
    timer = null
    if (box.value.length > spec.longest) toast(`The text is longer than ${spec.longest.toLocaleString("en")} characters. Shorten it to go on.`)
    else page.set(spec, box.value)
  }
  async function open(file) {
    try {
      box.value = await readText(file, spec.longest)
      follow()
      send()
    } catch (error) {
      toast(error.message)
    }
  }
  box.oninput = () => {
    follow()
    page.expectChange()
    clearTimeout(timer)
    timer = setTimeout(send, PAUSE)
  }
  box.onblur = () => timer && send()
  box.onscroll = follow
  box.ondragover = (event) => event.preventDefault()
  box.ondrop = (event) => event.dataTransfer.files.length && (event.preventDefault(), open(event.dataTransfer.files[0]))

  const save = el("button", {onclick: () => download(`model${spec.accept.split(",")[0] || ".txt"}`, box.value)}, "Save")
  const bar = el("div", {class: "bar"}, el("h2", {}, spec.label), uploadButton("Open a file", spec.accept, open), save)
  const node = el("section", {class: "card editor"}, bar, el("div", {class: "sheet"}, flag, numbers, box), problem)

  function show(text, picture) {
    if (timer === null && box.value !== text && box.value.length <= spec.longest) box.value = text
    follow()
    if (!picture) return
    const [line, message] = picture.marks[spec.name] ?? [0, ""]
    flag.hidden = problem.hidden = !line
    flag.style.setProperty("--flagged", line - 1)
    setText(problem, `Go to line ${line}`)
    problem.title = message
    problem.onclick = () => {
      const start = box.value.split("\n").slice(0, line - 1).join("\n").length + (line > 1)
      box.focus()
      box.setSelectionRange(start, start)
      box.scrollTop = (line - 5) * parseFloat(getComputedStyle(box).lineHeight)
    }
  }
  return {node, show}
}
