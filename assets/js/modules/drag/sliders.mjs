/* Native sliders. The server sends an empty `.range` that describes one, and its input lives outside Dash's
 * store, which is too slow to pass every move through. */

/** @typedef {{ key: string, min: number, max: number, step: number }} Scale */

/** @param {EventTarget | null} target @returns {HTMLInputElement | null} */
export const sliderAt = (target) =>
  target instanceof HTMLInputElement && target.matches(".range input") ? target : null;

/** @param {HTMLInputElement} input @returns {Scale} */
export const scaleOf = (input) => ({ key: input.name, min: +input.min, max: +input.max, step: +input.step });

/** The value that the page last showed, which may lie between two steps. @param {HTMLInputElement} input */
export const restingValue = (input) => Number(input.parentElement?.dataset.value);

/** As the page's state holds a number. @param {number} value */
export const asText = (value) => String(Number(value.toPrecision(12)));

/** @param {HTMLInputElement} input @param {string} text what a screen reader says */
function dress(input, text) {
  const { min, max } = scaleOf(input);
  input.style.setProperty("--filled", String((+input.value - min) / (max - min)));
  input.setAttribute("aria-valuetext", text);
}

/** Shows a moved slider's value in its track and its field. @param {HTMLInputElement} input */
export function echo(input) {
  dress(input, input.value);
  input.dataset.echoed = "yes";
  const field = input.closest("[data-control], [data-option]")?.querySelector("input:not([type=range])");
  if (field instanceof HTMLInputElement) field.value = input.value;
}

/** Chromium ignores a finger that sets off more up or down than across. @param {TouchEvent} event */
export function followFinger({ target, targetTouches }) {
  const input = sliderAt(target);
  if (!input || !targetTouches.length) return;
  const [{ left, width }, { min, max }, before] = [input.getBoundingClientRect(), scaleOf(input), input.value];
  const thumb = parseFloat(getComputedStyle(input).getPropertyValue("--thumb"));
  const share = (targetTouches[0].clientX - left - thumb / 2) / (width - thumb);
  input.value = String(min + share * (max - min));
  if (input.value !== before) input.dispatchEvent(new Event("input", { bubbles: true }));
}

/** Brings every slider into line with the page. @param {(key: string) => boolean} inUse */
export function sync(inUse) {
  for (const holder of document.querySelectorAll(".range")) {
    if (!(holder instanceof HTMLElement)) continue;
    const { key = "", min = "", max = "", step = "", value = "", shown = "" } = holder.dataset;
    const input = holder.querySelector("input") ?? holder.appendChild(document.createElement("input"));
    if (input.name === key && inUse(key)) continue;
    const owner = holder.closest("[data-label], [data-option]");
    const label = owner?.getAttribute("data-label") ?? owner?.querySelector("label")?.textContent ?? key;
    Object.assign(input, { type: "range", name: key, min, max, step, value });
    input.setAttribute("aria-label", label);
    dress(input, shown);
    const field = owner?.querySelector("input:not([type=range])");
    // After a refusal the page's value has not changed, so Dash would leave the echo in the field.
    if (field instanceof HTMLInputElement && input.dataset.echoed && field !== document.activeElement)
      field.value = shown;
    delete input.dataset.echoed;
  }
}
