// The line to the server: one Bokeh model that carries JSON each way (see live/visit.py).

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms))

export async function connect(onreply, onlost) {
  let channel
  while (!(channel = Bokeh.documents.flatMap((doc) => doc.roots()).find(({name}) => name === "channel"))) await pause(10)
  const waiting = new Map()
  let asked = 0

  channel.properties.reply.change.connect(() => onreply(JSON.parse(channel.reply)))
  channel.properties.answer.change.connect(() => {
    const {id, value, error} = JSON.parse(channel.answer)
    const [resolve, reject] = waiting.get(id)
    waiting.delete(id)
    error === undefined ? resolve(value) : reject(new Error(error))
  })
  channel.document.on_event("connection_lost", async () => {
    onlost()
    const reachable = () => fetch(import.meta.url, {cache: "no-store"}).then((r) => r.ok, () => false)
    do await pause(1000 + 1000 * Math.random())
    while (!(await reachable()))
    location.reload() // the address holds every setting
  })

  return {
    request: (request) => (channel.request = JSON.stringify(request)),
    ask: (name, argument = null) =>
      new Promise((resolve, reject) => {
        waiting.set(++asked, [resolve, reject])
        channel.question = JSON.stringify([asked, name, argument])
      }),
  }
}
