// The contents by topic of a course, and the lessons of one page.

/** @import {Entry, Server, SitePage, Tour} from "./messages" */
import {dialog, download, el, modal, site, toast} from "./dom.js"

const HOW = "To open the lessons in JupyterLab, run "

/** @type {(server: Server, name: string, label: string, title?: string) => HTMLElement} */
function lessonLink(server, name, label, title) {
  const onclick = (/** @type {Event} */ event) => {
    event.preventDefault()
    server
      .ask("lesson", name)
      .then((text) => download(`${name}.ipynb`, text, "application/x-ipynb+json"), toast)
  }
  return el("a", {href: `#${name}`, onclick, title}, label)
}

/** @type {(server: Server, page: SitePage) => void} */
export function showLessons(server, {lessons}) {
  const rows = lessons.map(([name, title]) =>
    el("li", {}, el("span", {}, title), lessonLink(server, name, "Download")),
  )
  dialog("Lessons for this page", el("ul", {}, rows), el("p", {}, HOW, el("code", {}, "pealab lessons"), "."))
}

/** @type {(server: Server, start: (tour: Tour) => void) => void} */
export function showContents(server, start) {
  const begin = async (/** @type {string} */ file) => {
    const tour = (await server.ask("tours", null).catch(toast))?.find((each) => each.file === file)
    modal.close()
    if (tour) start(tour)
  }
  const entry = (/** @type {Entry} */ {name, tour, views, lesson: [number, file, title]}) =>
    el(
      "article",
      {},
      el(
        "a",
        {href: views[0][0]},
        el("img", {src: `dashboard/static/pictures/${tour}.webp`, alt: "", width: 400, height: 180}),
        el("h4", {}, name),
      ),
      el(
        "p",
        {},
        views.map(([href, label]) => el("a", {href}, label)),
      ),
      el(
        "p",
        {},
        el("button", {onclick: () => begin(tour), "aria-label": `Tour: ${name}`}, "Tour"),
        lessonLink(server, file, `Lesson ${number}`, `Download “${title}”`),
      ),
    )
  const topics = (site.contents ?? []).map(({title, entries}) =>
    el("section", {}, el("h3", {}, title), entries.map(entry)),
  )
  const how = el("p", {}, "A tour takes about five minutes. ", HOW, el("code", {}, "pealab lessons"), ".")
  dialog("Contents", how, el("div", {id: "topics"}, topics))
}
