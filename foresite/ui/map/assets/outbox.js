// Streamlit drops values that follow each other quickly. So events are numbered, travel one batch at a
// time, and are sent again until the server's receipt covers them.

const FIRST_RESEND_MS = 4000;

export class Outbox {
  sender = Math.random().toString(36).slice(2);
  pending = [];
  #count = 0;
  #inFlight = 0;
  #attempt = 0;

  constructor(transmit) {
    this.transmit = transmit;
  }

  get content() {
    return { sender: this.sender, attempt: this.#attempt, events: this.pending.map(({ event }) => event) };
  }

  post(event, ghost) {
    this.pending.push({ event: { ...event, number: ++this.#count }, ghost });
    if (!this.#inFlight) this.#send(FIRST_RESEND_MS);
  }

  acknowledge({ sender, number }) {
    if (sender !== this.sender) return;
    for (const { event, ghost } of this.pending) if (event.number <= number) ghost?.remove();
    this.pending = this.pending.filter(({ event }) => event.number > number);
    if (number < this.#inFlight) return;
    this.close();
    if (this.pending.length) this.#send(FIRST_RESEND_MS);
  }

  close() {
    clearTimeout(this.timer);
    this.#inFlight = 0;
  }

  #send(patience) {
    this.#inFlight = this.#count;
    this.#attempt++;
    this.timer = setTimeout(() => this.#send(2 * patience), patience);
    this.transmit();
  }
}
