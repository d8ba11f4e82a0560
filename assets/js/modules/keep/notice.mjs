/* One line above the view, that says what became of the user's work. It stays until it is closed or the model changes. */
import * as models from "./models.mjs";

/** @type {object | null} */
let during = null;
const place = () => /** @type {HTMLElement} */ (document.getElementById("kept"));

/** @param {string} text @param {() => unknown} act */
function button(text, act) {
  const element = Object.assign(document.createElement("button"), { className: "link", textContent: text });
  element.addEventListener("click", () => {
    place().replaceChildren();
    document.getElementById("my-work")?.focus();
    act();
  });
  return element;
}

/** @param {string} text @param {[string, () => unknown]} [offer] @param {string} [className] */
export function notify(text, offer, className = "caution") {
  const line = Object.assign(document.createElement("p"), { className });
  line.append(
    text,
    ...(offer ? [button(...offer)] : []),
    button("Close", () => {}),
  );
  place().replaceChildren(line);
  during = models.visit;
}

document.addEventListener("vr:reply", () => during !== models.visit && place().replaceChildren());
