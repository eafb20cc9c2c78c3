// What the visitor has chosen, and the way back. The server keeps none of it.

/** @import {Place} from "./parts" */
/** @import {Stop} from "./tours.js" */
/** @import {Reply, SettingSpec, Value, Values} from "./messages" */

const PAUSE = 700 // ms: changes to one control that come faster than this are one step of undo
const DEPTH = 100

/**
 * The values with one more choice, and without those that it resets.
 * @type {(values: Values, spec: {name: string, resets: string[]}, value: Value) => Values}
 */
export function withChoice(values, {name, resets}, value) {
  const kept = Object.entries(values).filter(([other]) => !resets.some((start) => other.startsWith(start)))
  return {...Object.fromEntries(kept), [name]: value}
}

/**
 * The values, ready for another view. A σ chosen for the model on show must not pass to that view's
 * own default model, so the model becomes a choice too.
 * @type {(values: Values, specs: SettingSpec[]) => Values}
 */
export function withTheirOwners(values, specs) {
  const owners = specs.filter(({resets}) =>
    Object.keys(values).some((name) => resets.some((start) => name.startsWith(start))),
  )
  const defaults = owners.flatMap((spec) => (spec.default === null ? [] : [[spec.name, spec.default]]))
  return {...Object.fromEntries(defaults), ...values}
}

export class State {
  /** @type {[Place, Stop | null][]} */
  #past = []
  /** @type {Stop | null} Where a tour has got to. */
  stop = null
  #gesture = {name: "", time: 0}
  /** A text has been edited since the server last listed the controls. */
  edited = false
  /** When the pointer went down, for as long as it stays down. A drag is one step, however slow. */
  pressedAt = Infinity

  /**
   * @param {Place} now
   * @param {Record<string, Place>} elsewhere each page as it was left
   * @param {Record<string, Values>} defaults for each page, the last default that each control had
   */
  constructor(now, elsewhere = {}, defaults = {}) {
    this.now = now
    this.elsewhere = elsewhere
    this.defaults = defaults
  }

  get canUndo() {
    return this.#past.length > 0
  }

  /** The pinned choices, if they were pinned in this view. */
  get pin() {
    return this.now.pin?.view === this.now.view ? this.now.pin.values : null
  }

  /**
   * @param {Partial<Place>} changes
   * @param {string} gesture names the control, where many changes in a row are one movement of the hand
   */
  change(changes, gesture = "") {
    const {name, time} = this.#gesture
    const going = gesture && gesture === name && (Date.now() - time < PAUSE || time >= this.pressedAt)
    if (!going) this.#past = [...this.#past.slice(-DEPTH), [this.now, this.stop]]
    this.#gesture = {name: gesture, time: Date.now()}
    this.#move({...this.now, ...changes})
  }

  open(/** @type {string} */ page) {
    if (page === this.now.page) return
    this.change({
      link: null,
      ...(this.elsewhere[page] ?? {page, view: "", values: {}, pin: null, lenses: {}}),
    })
  }

  /** Go one step back, and return where a tour stood then. */
  undo() {
    const [place, stop] = this.#past.pop() ?? [this.now, this.stop]
    this.#move(place)
    this.#gesture = {name: "", time: 0}
    return stop
  }

  #move(/** @type {Place} */ place) {
    this.elsewhere[this.now.page] = this.now
    this.now = place
  }

  /**
   * Take the server's reading of the choices. Where an edit of the text has changed a control's default,
   * the edit is the newer wish, and the choice goes.
   * @param {Reply} reply
   * @returns {boolean} whether a choice went, so that the reply is out of date
   */
  settle({page, view, chosen = {values: this.now.values, pin: this.pin}, controls = []}) {
    const defaults = (this.defaults[page] ??= {})
    const values = {...chosen.values}
    for (const spec of controls) {
      if (spec.kind === "presets" || spec.default === null) continue
      if (this.edited && (defaults[spec.name] ?? spec.default) !== spec.default) delete values[spec.name]
      defaults[spec.name] = spec.default
    }
    const pin = chosen.pin ? {view, values: chosen.pin} : this.now.pin
    this.now = {...this.now, page, view, values, pin, link: null}
    this.edited = false
    return Object.keys(values).length < Object.keys(chosen.values).length
  }
}
