// Small helpers for the document. Text always goes in as text, never as markup.

export const $ = (id) => document.getElementById(id)

/** el("button", {class: "x", onclick}, "label"). False and null attributes and children are left out. */
export function el(tag, attributes = {}, ...children) {
  const node = document.createElement(tag)
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node[name] = value
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value)
  }
  node.append(...children.flat().filter((child) => child !== false && child != null))
  return node
}

/** Leave alone what is already in place: moving a node would end a drag and drop the focus. */
export function arrange(parent, nodes) {
  for (const child of [...parent.children]) if (!nodes.includes(child)) child.remove()
  nodes.forEach((node, n) => parent.children[n] === node || parent.insertBefore(node, parent.children[n] ?? null))
}

export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text
}

let toastTimer
export function toast(text) {
  Object.assign($("toast"), {textContent: text, hidden: false})
  clearTimeout(toastTimer)
  toastTimer = setTimeout(() => ($("toast").hidden = true), 4000)
}

export function dialog(title, ...body) {
  const close = el("button", {onclick: () => $("dialog").close()}, "Close")
  $("dialog").replaceChildren(el("div", {class: "bar"}, el("h2", {id: "dialog-title"}, title), close), ...body)
  if (!$("dialog").open) $("dialog").showModal()
}

export function download(name, content, type = "text/plain") {
  const href = URL.createObjectURL(new Blob([content], {type}))
  el("a", {href, download: name}).click()
  setTimeout(() => URL.revokeObjectURL(href), 10000)
}

/** Browsers keep the clipboard from pages on plain HTTP, so there the text is shown instead. */
export async function copy(text, what) {
  try {
    await navigator.clipboard.writeText(text)
    toast(`${what} copied.`)
  } catch {
    const box = el("textarea", {readonly: true, rows: 6, "aria-label": what}, text)
    dialog(`${what}: copy it from here`, box)
    box.select()
  }
}

/** A text file as people save it: UTF-8 or UTF-16, with or without a mark, or else Windows' Latin. */
export async function readText(file, longest) {
  if (file.size > 2 * longest) throw new Error(`${file.name} is too large: the limit is ${longest.toLocaleString("en")} characters.`)
  const bytes = new Uint8Array(await file.arrayBuffer())
  const [a, b] = bytes
  const wide = (a === 0xff && b === 0xfe) || (a && b === 0) ? "utf-16le" : (a === 0xfe && b === 0xff) || a === 0 ? "utf-16be" : null
  let text
  try {
    text = new TextDecoder(wide ?? "utf-8", {fatal: true}).decode(bytes)
  } catch {
    text = new TextDecoder("windows-1252").decode(bytes)
  }
  if (text.length > longest) throw new Error(`${file.name} is too large: the limit is ${longest.toLocaleString("en")} characters.`)
  return text.replace(/\r\n?/g, "\n")
}

/** A button that opens the file chooser. */
export function uploadButton(label, accept, onfile) {
  const input = el("input", {type: "file", accept, hidden: true})
  input.onchange = async () => {
    if (input.files.length) await onfile(input.files[0])
    input.value = ""
  }
  return el("span", {}, el("button", {onclick: () => input.click()}, label), input)
}
