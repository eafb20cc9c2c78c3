// What the visitor has chosen, and the way back. The server keeps none of it.

const PAUSE = 700 // ms: changes to one control that come faster than this are one step of undo
const DEPTH = 100

export class State {
  #past = []
  #gesture = {name: null, time: 0}
  /** For each page that has been left: its view, values and pin. */
  #elsewhere = {}

  constructor({page, view, values, pin}) {
    this.now = {page, view, values, pin}
  }

  get canUndo() {
    return this.#past.length > 0
  }

  /** `gesture` names the control, where many changes in a row are one movement of the hand. */
  change(changes, gesture = null) {
    const going = gesture && gesture === this.#gesture.name && Date.now() - this.#gesture.time < PAUSE
    if (!going) this.#past = [...this.#past.slice(-DEPTH), this.now]
    this.#gesture = {name: gesture, time: Date.now()}
    this.#elsewhere[this.now.page] = this.now
    this.now = {...this.now, ...changes}
  }

  set({name, resets}, value) {
    const kept = Object.entries(this.now.values).filter(([other]) => !resets.some((start) => other.startsWith(start)))
    this.change({values: {...Object.fromEntries(kept), [name]: value}}, name)
  }

  open(page) {
    if (page !== this.now.page) this.change(this.#elsewhere[page] ?? {page, view: "", values: {}, pin: null})
  }

  undo() {
    this.now = this.#past.pop() ?? this.now
    this.#gesture = {name: null, time: 0}
  }

  /** Take the server's reading of the values: it has mended bad ones, and a link's unknown ones go. */
  settle({page, view, settings = {}}, fromLink) {
    const entries = Object.entries(this.now.values).filter(([name]) => !fromLink || Object.hasOwn(settings, name))
    const values = Object.fromEntries(entries.map(([name, value]) => [name, settings[name] ?? value]))
    this.now = {...this.now, page, view, values}
  }
}
