/* A gate lets one request out at a time, and sends the newest state when its reply is in.
 * Dash drops a reply once a newer request has left, so without this a drag would show nothing. */
window.vitalRates = window.vitalRates || {};

window.vitalRates.Gate = class {
  /** `compose` gives the next request; `receive` takes a reply and the request that it answers. */
  constructor(name, compose, receive, onChange = () => {}) {
    Object.assign(this, { name, compose, receive, onChange });
    this.number = 0;
    this.inFlight = null;
    this.wanted = false;
    this.lost = false;
  }

  get busy() {
    return this.wanted || this.inFlight !== null;
  }

  ask() {
    this.wanted = true;
    if (!this.inFlight) this.send();
    this.onChange();
  }

  send() {
    this.wanted = false;
    this.inFlight = { ...this.compose(), number: ++this.number };
    this.sentAt = Date.now();
    window.dash_clientside.set_props(`${this.name}-request`, { data: this.inFlight });
    this.watch(4000);
  }

  reply(text) {
    const reply = JSON.parse(text);
    if (reply.number !== this.inFlight?.number) return;
    const request = this.inFlight;
    clearTimeout(this.timer);
    this.inFlight = null;
    this.lost = false;
    this.receive(reply, request);
    if (this.wanted && !this.inFlight) this.send();
    this.onChange();
  }

  /** While a reply is late, tells a slow server from a lost one, and asks again when that may help. */
  watch(patience, pause = 1000) {
    clearTimeout(this.timer);
    const number = this.number;
    this.timer = setTimeout(async () => {
      const alive = await fetch("health", { cache: "no-store", signal: AbortSignal.timeout(5000) }).then(
        (response) => response.ok,
        () => false,
      );
      if (this.inFlight?.number !== number) return;
      const again = alive && (this.lost || Date.now() - this.sentAt > patience);
      this.lost = !alive || (this.lost && again);
      if (again) this.send();
      // Each retry waits longer, so that slow work can finish.
      this.watch(again ? patience * 3 : patience);
      this.onChange();
    }, pause);
  }
};
