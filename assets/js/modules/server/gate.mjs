/* A gate lets one request out at a time, and sends the newest state when its reply is in.
 * A request is sent again only once it has failed. */
import { ask } from "./held.mjs";
import { Lost, pause } from "./requests.mjs";

const SLOW = 4000; // milliseconds
const LONGEST_PAUSE = 3000;

/** @template {{ good: State, edits: Edits }} Request */
export class Gate {
  /** Whether the state has changed since the last request left. */
  wanted = false;
  /** Whether the last request failed. */
  lost = false;
  /** What to tell the user of the connection, if anything. */
  message = "";
  #open = false;
  #number = 0;

  /**
   * @param {string} path
   * @param {() => Request} compose gives the next request
   * @param {(reply: any, asked: Request) => void} receive
   * @param {() => void} [onChange]
   */
  constructor(path, compose, receive, onChange = () => {}) {
    this.path = path;
    this.compose = compose;
    this.receive = receive;
    this.onChange = onChange;
  }

  get busy() {
    return this.wanted || this.#open;
  }

  ask() {
    this.wanted = true;
    if (!this.#open) this.#send();
    this.onChange();
  }

  /** @param {number} [failures] in a row */
  async #send(failures = 0) {
    [this.wanted, this.#open] = [false, true];
    const request = { ...this.compose(), number: ++this.#number };
    const late = setTimeout(() => this.lost || this.#tell("The server is slow to answer. Still waiting…"), SLOW);
    let reply;
    try {
      reply = await ask("POST", this.path, request).finally(() => clearTimeout(late));
    } catch (error) {
      if (error instanceof Lost) {
        // One failure says little: an idle connection may just have been closed.
        if (failures) this.#tell("The connection is lost. Your settings are kept; trying again…", true);
        if (failures) await pause(Math.min(500 * failures, LONGEST_PAUSE));
        return void this.#send(failures + 1);
      }
      const cause = error instanceof Error ? error.message : error;
      this.#tell(`The server refused the last change (${cause}). Reload the page to go on from before it.`, true);
    }
    this.#open = false;
    if (reply) {
      [this.lost, this.message] = [false, ""];
      this.receive(reply, request);
    }
    if (this.wanted && !this.#open) this.#send();
    this.onChange();
  }

  /** @param {string} message @param {boolean} [lost] */
  #tell(message, lost = false) {
    [this.message, this.lost] = [message, lost];
    this.onChange();
  }
}
